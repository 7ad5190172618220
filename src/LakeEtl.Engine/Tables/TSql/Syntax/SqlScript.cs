using LakeEtl.Engine.Sql;

namespace LakeEtl.Engine.Tables.TSql;

/// <summary>
/// This class tells what a user's statements may do, as far as their words outside strings, quoted names and comments
/// tell.
/// </summary>
internal sealed class SqlScript(string text)
{
    // This word stands for a quoted name.
    private const string Quoted = "?";

    private static readonly string[] Defining = ["CREATE", "ALTER", "DROP", "RENAME", "SP_RENAME", "DISABLE"];
    private static readonly string[] OutsideTransactions =
        ["TRUNCATE", "STATISTICS", "GRANT", "DENY", "REVOKE", "DBCC"];

    // With any other first word, the text may be the name of a procedure.
    private static readonly string[] Openings =
        ["SELECT", "WITH", "DECLARE", "SET", "IF", "BEGIN", "WHILE", "PRINT", "USE", "WAITFOR", "ROLLBACK"];

    private static readonly string[] TableChanges =
        ["INSERT", "UPDATE", "DELETE", "INTO", "CREATE", "DROP", "TRUNCATE"];

    private static readonly string[] OtherChanges =
    [
        "MERGE", "ALTER", "ADD", "TRIGGER", "EXEC", "EXECUTE", "COMMIT", "GRANT", "DENY", "REVOKE", "DBCC", "BACKUP",
        "RESTORE", "KILL", "SHUTDOWN", "RECONFIGURE", "CHECKPOINT", "WRITETEXT", "UPDATETEXT", "OPENQUERY",
        "OPENDATASOURCE",
    ];

    // These words are not reserved, so alone they may be names.
    private static readonly (string, string)[] ChangingPairs =
    [
        ("RENAME", "OBJECT"), ("RENAME", "DATABASE"), ("VALUE", "FOR"), ("RECEIVE", "TOP"), ("ON", "CONVERSATION"),
        ("END", "CONVERSATION"), ("MOVE", "CONVERSATION"), ("BEGIN", "DIALOG"),
    ];

    private readonly List<string> _words = WordsOf(text);

    public bool MayRedefine => _words.Exists(Defining.Contains);

    /// <summary>True if the script has what a dedicated pool refuses in a transaction.</summary>
    public bool NeedsAutocommit => MayRedefine || _words.Exists(OutsideTransactions.Contains);

    public bool CallsProcedure => _words.Exists(word => word is "EXEC" or "EXECUTE") || !StartsWithKeyword;

    /// <summary>
    /// This word may change something other than a temporary table or a variable. It is null if none does.
    /// </summary>
    public string? WritingWord => StartsWithKeyword ? _words.Where((_, at) => Writes(at)).FirstOrDefault() : "EXEC";

    public bool BeginsTransaction => _words.Where((_, at) => Begins(at)).Any();

    /// <summary>
    /// True if it commits more often than it has begun a transaction. In branches, only the first time is sure.
    /// </summary>
    public bool CommitsCallersTransaction
    {
        get
        {
            bool hasBranches = _words.Exists(word => word is "IF" or "CATCH" or "GOTO");
            int depth = 0;
            for (int at = 0; at < _words.Count; at++)
            {
                if (_words[at] == "COMMIT" && depth == 0)
                {
                    return true;
                }

                depth += Begins(at) ? 1 : 0;
                depth -= _words[at] == "COMMIT" && !hasBranches ? 1 : 0;
            }

            return false;
        }
    }

    private bool StartsWithKeyword =>
        _words.Count == 0 || Openings.Concat(TableChanges).Concat(OtherChanges).Contains(_words[0]);

    private static List<string> WordsOf(string text) =>
    [
        .. from token in SqlScanner.Scan(text, SqlSyntax.TSql)
           where token.Kind is SqlTokenKind.Word or SqlTokenKind.QuotedName
           select token.Word ?? Quoted,
    ];

    private string WordAt(int at) => _words.ElementAtOrDefault(at) ?? "";

    private bool Begins(int at) => _words[at] == "BEGIN" && WordAt(at + 1) is "TRAN" or "TRANSACTION" or "DISTRIBUTED";

    private bool Writes(int at) => _words[at] switch
    {
        "OPENROWSET" => WordAt(at + 1) != "BULK",
        string word when TableChanges.Contains(word) => !NamesPrivateTable(at + 1),
        string word => OtherChanges.Contains(word) || ChangingPairs.Contains((word, WordAt(at + 1))),
    };

    private bool NamesPrivateTable(int at) =>
        _words.Skip(at).SkipWhile(word => word is "INTO" or "FROM" or "TABLE" or "IF" or "EXISTS").FirstOrDefault()
            is ['@' or '#', not '#', ..];
}
