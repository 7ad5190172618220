using System.Diagnostics;
using System.IO.MemoryMappedFiles;
using System.Security.Cryptography;

namespace LakeEtl.Fuzzer;

/// <summary>
/// Runs a target on changed inputs, and keeps each one that takes a new branch, or a known one a new number of times.
/// The folder keeps the inputs for the next run.
/// </summary>
internal sealed class FuzzLoop(Target target, BranchMap branches, string folder)
{
    private static readonly TimeSpan Hang = TimeSpan.FromSeconds(30);

    private readonly List<byte[]> _corpus = [];
    private readonly HashSet<string> _findings = [];
    private long _runs;

    public static void Replay(Target target, string[] files)
    {
        foreach (string file in files)
        {
            byte[] input = File.ReadAllBytes(file);
            input = Path.GetFileName(file) == "running" ? input[4..(4 + BitConverter.ToInt32(input))] : input;
            target.Check(input[0], input.AsSpan(1));
        }
    }

    /// <summary>Returns the number of findings. After a crash or a hang, the file "running" holds the input.</summary>
    public int Run(TimeSpan time)
    {
        string corpus = Directory.CreateDirectory(Path.Combine(folder, "corpus")).FullName;
        using var file = MemoryMappedFile.CreateFromFile(
            Path.Combine(folder, "running"), FileMode.Create, null, sizeof(int) + Mutator.LongestInput);
        using MemoryMappedViewAccessor running = file.CreateViewAccessor();
        using Timer watchdog = WatchForHangs();

        IEnumerable<byte[]> known = target.Seeds
            .SelectMany(seed => Enumerable.Range(0, 32).Select(byte[] (settings) => [(byte)settings, .. seed]))
            .Concat(Directory.GetFiles(corpus).Select(File.ReadAllBytes));
        _corpus.AddRange(known.Where(input => FindsNewBranch(input, running)));
        int branchesAtStart = branches.BranchesSeen;

        var mutator = new Mutator(new Random(), _corpus, target.Words);
        var clock = Stopwatch.StartNew();
        while (clock.Elapsed < time)
        {
            byte[] input = mutator.Next();
            if (FindsNewBranch(input, running))
            {
                _corpus.Add(input);
                File.WriteAllBytes(Path.Combine(corpus, Convert.ToHexString(SHA256.HashData(input), 0, 8)), input);
            }
        }

        Console.WriteLine(
            $"{clock.Elapsed.TotalMinutes:F1} minutes, {Environment.CpuUsage.TotalTime.TotalSeconds:F0} CPU seconds, "
            + $"{_runs:N0} runs, {branchesAtStart} to {branches.BranchesSeen} branches, "
            + $"{_corpus.Count} inputs kept, {_findings.Count} findings");
        return _findings.Count;
    }

    private Timer WatchForHangs()
    {
        long runsBefore = -1;
        return new Timer(_ => Look(), null, Hang, Hang);

        void Look()
        {
            if (runsBefore == _runs)
            {
                Environment.FailFast("The parser hangs.");
            }

            runsBefore = _runs;
        }
    }

    private bool FindsNewBranch(byte[] input, MemoryMappedViewAccessor running)
    {
        running.Write(0, input.Length);
        running.SafeMemoryMappedViewHandle.WriteSpan<byte>(sizeof(int), input);
        _runs++;
        try
        {
            target.Check(input[0], input.AsSpan(1));
        }
        catch (Exception error)
        {
            Report(error, input);
        }

        return branches.TakeCounts();
    }

    private void Report(Exception error, byte[] input)
    {
        if (_findings.Add(error.StackTrace))
        {
            string path = Path.Combine(folder, $"finding-{_findings.Count}");
            File.WriteAllBytes(path, input);
            Console.WriteLine($"{path}, after {_runs:N0} runs: {error}");
        }
    }
}
