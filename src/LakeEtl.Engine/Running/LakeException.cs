using System.Runtime.CompilerServices;

namespace LakeEtl.Engine.Running;

/// <summary>A failure that the user can act on. The message names the place and the fix, and holds no secret.</summary>
public class LakeException(ErrorId id, string message, Exception? inner = null) : Exception(message, inner)
{
    public ErrorId Id { get; } = id;

    /// <summary>Whose step of the plan failed, so that the error is reported in that command's name.</summary>
    public IRunObserver? Origin { get; internal set; }

    /// <summary>
    /// Called whenever the stack trace is read, which is the only sign that a host gives of handling the error.
    /// </summary>
    public Action? Inspected { get; set; }

    public override string? StackTrace
    {
        get
        {
            Inspected?.Invoke();
            return base.StackTrace;
        }
    }
}

/// <summary>An id that scripts can rely on. It takes the name of the static field that holds it.</summary>
public sealed class ErrorId(ErrorKind kind, [CallerMemberName] string name = "")
{
    public string Name { get; } = name;

    public ErrorKind Kind { get; } = kind;

    public LakeException With(string message, Exception? inner = null) => new(this, message, inner);
}

/// <summary>Named after the PowerShell error categories that they become.</summary>
public enum ErrorKind
{
    InvalidArgument,
    InvalidData,
    InvalidOperation,
    ObjectNotFound,
    ResourceExists,
    ResourceBusy,
    ResourceUnavailable,
    PermissionDenied,
    AuthenticationError,
    ConnectionError,
    LimitsExceeded,
    ReadError,
    WriteError,
    NotInstalled,
}
