using LakeEtl.Engine.Data.Spellings;
using LakeEtl.Engine.Formats.Csv;
using LakeEtl.Engine.Formats.Export;

namespace LakeEtl.Engine.Tables.Files;

/// <summary>Knows where an export makes text of values: in the names of folders, and in CSV.</summary>
internal static class ExportedText
{
    /// <summary>
    /// Opens an export's input so that such values are as their files had them, or fails if that text is gone.
    /// </summary>
    /// <param name="existing">What is at the target's path, if anything.</param>
    public static BatchStream Open(
        Frame input, ExportTarget target, LakeEntry? existing, ExportFormat format, RunContext context)
    {
        var csv = format as CsvFormat;
        bool addsToFile = target.Effect.KeepsOldRows && existing is { IsDirectory: false, Length: > 0 };
        CsvTarget? file = addsToFile ? csv?.TargetAt(existing!, context) : null;
        var request = new ReadRequest
        {
            Text = TextDemand.By(column => TextUse.When(NamesFolders(column) || GoesIntoCsvAsWritten(column))),
        };
        BatchStream rows = input.Open(request, context);
        try
        {
            for (int i = 0; i < rows.Schema.Count; i++)
            {
                LakeField column = rows.Schema[i];
                if (column.LostSpelling is not null && (NamesFolders(column) || file?.HoldsText(column, i) == true))
                {
                    SpellingGuard.RequireSpelling(column, LakeType.String);
                }
            }

            return rows;
        }
        catch
        {
            rows.Dispose();
            throw;
        }

        bool GoesIntoCsvAsWritten(LakeField column) => csv switch
        {
            null => false,
            { HasDecimalComma: true } when column.Type.IsNumber => false,
            _ when file is not null => file.TakesAsWritten(column, csv.ForSpreadsheet),

            // In a new file, 3.10 reads as the same number that 3.1 does, and may be a version.
            _ =>
                !csv.ForSpreadsheet
                && column is { Type.IsNumber: true, LostSpelling: { IsPlainNumber: true, MayBeCode: true } },
        };

        // Dates and bools name their folders in the standard form, which is how other engines know their type.
        bool NamesFolders(LakeField column) =>
            column is { Type.IsNumber: true, LostSpelling: not null }
            && target.PartitionBy.Contains(column.Name, ColumnNames.Comparer);
    }
}
