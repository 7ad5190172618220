using System.Globalization;
using LakeEtl.Fuzzer;

// Instrumented code needs the map before any of it runs.
var branches = new BranchMap();
switch (args)
{
    case ["instrument", string copy]:
        BranchMap.Instrument(copy);
        return 0;
    case ["run", string parser, string folder, string minutes]:
        var time = TimeSpan.FromMinutes(double.Parse(minutes, CultureInfo.InvariantCulture));
        return new FuzzLoop(Target.Named(parser), branches, folder).Run(time) == 0 ? 0 : 1;
    case ["replay", string parser, .. string[] files]:
        FuzzLoop.Replay(Target.Named(parser), files);
        return 0;
    default:
        Console.Error.WriteLine("Give one of: instrument DLL | run PARSER FOLDER MINUTES | replay PARSER FILE...");
        return 2;
}
