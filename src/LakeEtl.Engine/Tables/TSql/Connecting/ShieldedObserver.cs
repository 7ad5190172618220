namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class passes messages on until the host refuses one, as a stopping pipeline does by throwing.
/// </summary>
internal sealed class ShieldedObserver(RunContext outer) : IRunObserver
{
    public bool IsListening { get; private set; } = true;

    public void Warn(string message) => Pass(() => outer.Warn(message));

    public void Verbose(string message) => Pass(() => outer.Verbose(message));

    public void Progress(string activity, string status, double? fraction) =>
        Pass(() => outer.Progress(activity, status, fraction));

    private void Pass(Action send)
    {
        try
        {
            if (IsListening)
            {
                send();
            }
        }
        catch (Exception)
        {
            IsListening = false;
        }
    }
}
