-- What LakeEtl sends to the engine 'Dedicated'. Written by SnapshotTests.

-- A new table of every type

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] bit NULL,
    [c2] int NULL,
    [c3] bigint NULL,
    [c4] float NULL,
    [c5] decimal(38,10) NULL,
    [c6] nvarchar(1) NULL,
    [c7] varbinary(1) NULL,
    [c8] date NULL,
    [c9] nvarchar(36) NULL,
    [c10] datetime2(7) NULL,
    [c11] nvarchar(36) NULL,
    [c12] nvarchar(36) NULL,
    [c13] nvarchar(3) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows2] (
    [c1] bit NULL,
    [c2] int NULL,
    [c3] bigint NULL,
    [c4] float NULL,
    [c5] decimal(38,10) NULL,
    [c6] nvarchar(1) NULL,
    [c7] varchar(4) NULL,
    [c8] date NULL,
    [c9] nvarchar(36) NULL,
    [c10] datetime2(7) NULL,
    [c11] nvarchar(36) NULL,
    [c12] nvarchar(36) NULL,
    [c13] nvarchar(3) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows2]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
INSERT INTO [dbo].[lakeetl_ID_rows1] SELECT [c1], [c2], [c3], [c4], [c5], [c6], CONVERT(varbinary(1), [c7], 1), [c8], [c9], [c10], [c11], [c12], [c13] FROM [dbo].[lakeetl_ID_rows2]
GO
CREATE TABLE [dbo].[lakeetl_ID_new3] (
    [b] bit NULL,
    [i] int NULL,
    [l] bigint NULL,
    [f] float NULL,
    [m] decimal(38,10) NULL,
    [s] nvarchar(256) NULL,
    [x] varbinary(256) NULL,
    [d] date NULL,
    [t] time(7) NULL,
    [ts] datetime2(7) NULL,
    [tz] datetimeoffset(7) NULL,
    [g] uniqueidentifier NULL,
    [n] nvarchar(256) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, CLUSTERED COLUMNSTORE INDEX)
GO
INSERT INTO [dbo].[lakeetl_ID_new3] ([b], [i], [l], [f], [m], [s], [x], [d], [t], [ts], [tz], [g], [n])
SELECT w.[c1], w.[c2], w.[c3], w.[c4], w.[c5], w.[c6], w.[c7], w.[c8], CAST(w.[c9] AS time(7)), w.[c10], CAST(w.[c11] AS datetimeoffset(7)), CAST(w.[c12] AS uniqueidentifier), w.[c13]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
RENAME OBJECT [dbo].[lakeetl_ID_new3] TO [types]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new3]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new3]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- A new table with a distribution and an index

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (DISTRIBUTION = HASH([id]), CLUSTERED INDEX ([id]))
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
RENAME OBJECT [dbo].[lakeetl_ID_new2] TO [events]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Overwrite

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (DISTRIBUTION = HASH([id]), CLUSTERED INDEX ([id]))
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
ALTER TABLE [dbo].[lakeetl_ID_new2] SWITCH TO [dbo].[events] WITH (TRUNCATE_TARGET = ON)
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Upsert

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Sync of the latest versions

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])
GO
DELETE FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] IS NULL OR CASE WHEN (CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.'), 'Z', '') ELSE (CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') END >= CASE WHEN (CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.'), 'Z', '') ELSE (CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') END) AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Overwrite of a part

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.')))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Sync of a part

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.'))) AND NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])
GO
DELETE FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Append with the load log and Evolve

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(300) NULL,
    [c3] date NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_load_files] (
    [table_name] nvarchar(450) NULL,
    [load_id] nvarchar(200) NULL,
    [address] nvarchar(4000) NULL,
    [version] nvarchar(200) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
CREATE TABLE [dbo].[lakeetl_loads] (
    [format_version] int NULL,
    [table_name] nvarchar(450) NULL,
    [load_id] nvarchar(200) NULL,
    [load_mode] nvarchar(20) NULL,
    [rows_written] bigint NULL,
    [file_count] int NULL,
    [loaded_at] datetime2(6) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_loads] (format_version, table_name, rows_written) VALUES (1, N'', 0)
GO
ALTER TABLE [dbo].[events] ALTER COLUMN [name] nvarchar(1024)
GO
ALTER TABLE [dbo].[events] ADD [added] date NULL
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
INSERT INTO [dbo].[events] ([id], [name], [added])
SELECT w.[c1], w.[c2], w.[c3]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
INSERT INTO [dbo].[lakeetl_loads] ([format_version], [table_name], [load_id], [load_mode], [rows_written], [file_count], [loaded_at])
SELECT 1, N'dbo.events', N'day-1', N'Append', 1, 2, SYSUTCDATETIME()
GO
INSERT INTO [dbo].[lakeetl_load_files] ([table_name], [load_id], [address], [version])
SELECT N'dbo.events', N'day-1', N'/landing/a.json', N'1'
UNION ALL SELECT N'dbo.events', N'day-1', N'/landing/it''s.json', N'2'
GO
INSERT INTO [dbo].[lakeetl_load_files] ([table_name], [load_id], [address], [version])
SELECT N'.dbo.events', N'', N'', N'table 12345'
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Upsert of some columns

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
UPDATE t SET [name] = w.[c2]
FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] AND (t.[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH(t.[name]) <> DATALENGTH(w.[c2]) OR (t.[name] IS NULL AND w.[c2] IS NOT NULL))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Upsert that skips nulls

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
UPDATE t SET [name] = COALESCE(w.[c2], t.[name])
FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] AND (t.[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH(t.[name]) <> DATALENGTH(w.[c2]) OR (t.[name] IS NULL AND w.[c2] IS NOT NULL))
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Overwrite of a logged table, with actions

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = -1
GO
DELETE FROM types
GO
DELETE FROM [dbo].[events]
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
DELETE FROM [dbo].[lakeetl_load_files] WHERE table_name = N'dbo.events'
GO
DELETE FROM [dbo].[lakeetl_load_files] WHERE table_name = N'..dbo.events'
GO
DELETE FROM [dbo].[lakeetl_loads] WHERE table_name = N'dbo.events'
GO
UPDATE types SET i = 2
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Recreate

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, CLUSTERED COLUMNSTORE INDEX)
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
GRANT SELECT ON [dbo].[lakeetl_ID_new2] TO [readers]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_old_6746cfa6bdc11f96]') IS NOT NULL DROP TABLE [dbo].[lakeetl_old_6746cfa6bdc11f96]
GO
RENAME OBJECT [dbo].[events] TO [lakeetl_old_6746cfa6bdc11f96];
RENAME OBJECT [dbo].[lakeetl_ID_new2] TO [events]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_old_6746cfa6bdc11f96]') IS NOT NULL DROP TABLE [dbo].[lakeetl_old_6746cfa6bdc11f96]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- PolyBase with the account key

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
CREATE DATABASE SCOPED CREDENTIAL [lakeetl_ID_credential2] WITH IDENTITY = 'lakeetl', SECRET = '***'
GO
CREATE EXTERNAL DATA SOURCE [lakeetl_ID_source3] WITH (LOCATION = 'abfss://tmp@contoso.dfs.core.windows.net', CREDENTIAL = [lakeetl_ID_credential2], TYPE = HADOOP)
GO
CREATE EXTERNAL FILE FORMAT [lakeetl_ID_format4] WITH (FORMAT_TYPE = PARQUET, DATA_COMPRESSION = 'org.apache.hadoop.io.compress.SnappyCodec')
GO
CREATE EXTERNAL TABLE [dbo].[lakeetl_ID_files5] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (LOCATION = N'/staging/lakeetl_ID/', DATA_SOURCE = [lakeetl_ID_source3], FILE_FORMAT = [lakeetl_ID_format4])
GO
INSERT INTO [dbo].[lakeetl_ID_rows1] SELECT * FROM [dbo].[lakeetl_ID_files5]
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
DELETE FROM [dbo].[lakeetl_load_files] WHERE table_name = N'.dbo.events'
GO
INSERT INTO [dbo].[lakeetl_load_files] ([table_name], [load_id], [address], [version])
SELECT N'.dbo.events', N'', N'', N'table 12345'
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_files5]') IS NOT NULL DROP EXTERNAL TABLE [dbo].[lakeetl_ID_files5]
GO
IF EXISTS (SELECT * FROM sys.external_file_formats WHERE name = N'lakeetl_ID_format4') DROP EXTERNAL FILE FORMAT [lakeetl_ID_format4]
GO
IF EXISTS (SELECT * FROM sys.external_data_sources WHERE name = N'lakeetl_ID_source3') DROP EXTERNAL DATA SOURCE [lakeetl_ID_source3]
GO
IF EXISTS (SELECT * FROM sys.database_scoped_credentials WHERE name = N'lakeetl_ID_credential2') DROP DATABASE SCOPED CREDENTIAL [lakeetl_ID_credential2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- PolyBase with a SAS

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
CREATE DATABASE SCOPED CREDENTIAL [lakeetl_ID_credential2] WITH IDENTITY = 'SHARED ACCESS SIGNATURE', SECRET = '***'
GO
CREATE EXTERNAL DATA SOURCE [lakeetl_ID_source3] WITH (LOCATION = 'https://contoso.blob.core.windows.net/tmp', CREDENTIAL = [lakeetl_ID_credential2])
GO
CREATE EXTERNAL FILE FORMAT [lakeetl_ID_format4] WITH (FORMAT_TYPE = PARQUET, DATA_COMPRESSION = 'org.apache.hadoop.io.compress.SnappyCodec')
GO
CREATE EXTERNAL TABLE [dbo].[lakeetl_ID_files5] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (LOCATION = N'/staging/lakeetl_ID/', DATA_SOURCE = [lakeetl_ID_source3], FILE_FORMAT = [lakeetl_ID_format4])
GO
INSERT INTO [dbo].[lakeetl_ID_rows1] SELECT * FROM [dbo].[lakeetl_ID_files5]
GO
BEGIN TRANSACTION
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_files5]') IS NOT NULL DROP EXTERNAL TABLE [dbo].[lakeetl_ID_files5]
GO
IF EXISTS (SELECT * FROM sys.external_file_formats WHERE name = N'lakeetl_ID_format4') DROP EXTERNAL FILE FORMAT [lakeetl_ID_format4]
GO
IF EXISTS (SELECT * FROM sys.external_data_sources WHERE name = N'lakeetl_ID_source3') DROP EXTERNAL DATA SOURCE [lakeetl_ID_source3]
GO
IF EXISTS (SELECT * FROM sys.database_scoped_credentials WHERE name = N'lakeetl_ID_credential2') DROP DATABASE SCOPED CREDENTIAL [lakeetl_ID_credential2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Copy with the pool's managed identity

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] nvarchar(1) NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.dfs.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Managed Identity'))
GO
BEGIN TRANSACTION
GO
INSERT INTO [dbo].[events] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- A new external table

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE EXTERNAL TABLE [dbo].[lakeetl_ID_files1] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (LOCATION = N'/archive/lakeetl_ID/', DATA_SOURCE = [lake], FILE_FORMAT = [pq])
GO
CREATE EXTERNAL TABLE [dbo].[archive] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (LOCATION = N'/archive/lakeetl_ID/', DATA_SOURCE = [lake], FILE_FORMAT = [pq])
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_files1]') IS NOT NULL DROP EXTERNAL TABLE [dbo].[lakeetl_ID_files1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Overwrite of an external table

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
WITH (DISTRIBUTION = ROUND_ROBIN, HEAP)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE EXTERNAL TABLE [dbo].[lakeetl_ID_files1] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (LOCATION = N'/archive/lakeetl_ID/', DATA_SOURCE = [lake], FILE_FORMAT = [pq])
GO
DROP EXTERNAL TABLE [dbo].[archive];
CREATE EXTERNAL TABLE [dbo].[archive] (
    [id] int NULL,
    [name] nvarchar(256) NULL
)
WITH (LOCATION = N'/archive/lakeetl_ID/', DATA_SOURCE = [lake], FILE_FORMAT = [pq])
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_files1]') IS NOT NULL DROP EXTERNAL TABLE [dbo].[lakeetl_ID_files1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- The queries of all these loads, one of each form

SELECT DATEDIFF(minute, modify_date, GETDATE()) FROM sys.tables WHERE object_id = OBJECT_ID(N'[dbo].[lakeetl_old_ab20f00bc0ceab6c]')
GO
SELECT OBJECT_ID(N'[dbo].[types]'), OBJECT_ID(N'[dbo].[types]', 'U')
GO
SELECT SCHEMA_ID(N'dbo')
GO
SELECT OBJECT_ID(N'[dbo].[lakeetl_ID_state]')
GO
SELECT SCHEMA_NAME(schema_id), name, DATEDIFF(minute, create_date, GETDATE()) FROM sys.tables WITH (NOLOCK) WHERE name LIKE 'lakeetl%'
GO
SELECT COUNT_BIG(*), COUNT_BIG([c1]), COUNT_BIG([c2]), COUNT_BIG([c3]), COUNT_BIG([c4]), COUNT_BIG([c5]), COUNT_BIG([c6]), COUNT_BIG([c7]), COUNT_BIG([c8]), COUNT_BIG([c9]), COUNT_BIG([c10]), COUNT_BIG([c11]), COUNT_BIG([c12]), COUNT_BIG([c13]) FROM [dbo].[lakeetl_ID_rows1]
GO
SELECT CAST(c.name AS nvarchar(128)), TYPE_NAME(c.user_type_id), TYPE_NAME(c.system_type_id), c.max_length, c.precision, c.scale,
    c.collation_name, c.is_nullable, c.is_identity, c.default_object_id, CASE WHEN c.is_computed = 1 THEN 1 ELSE 0 END
FROM sys.columns AS c WHERE c.object_id = OBJECT_ID(N'[dbo].[events]') ORDER BY c.column_id
GO
SELECT OBJECT_ID('sys.foreign_keys') AS readable0, t.*
FROM sys.tables AS t WHERE t.object_id = OBJECT_ID(N'[dbo].[events]')
GO
SELECT a.kind, CAST(a.name AS nvarchar(128)), CAST(SCHEMA_NAME(o.schema_id) AS nvarchar(128)), CAST(o.name AS nvarchar(128)), CAST(c.name AS nvarchar(128))
FROM (
    SELECT 10, CAST(c.name AS nvarchar(128)), 0, c.column_id FROM sys.columns AS c WHERE c.object_id = 12345 AND c.is_masked = 1
    UNION ALL SELECT 11, CAST(k.name AS nvarchar(128)), k.parent_object_id, 0 FROM sys.foreign_keys AS k WHERE k.referenced_object_id = 12345 AND k.parent_object_id <> 12345
    UNION ALL SELECT 8, CAST(p.name AS nvarchar(128)), 0, 0 FROM sys.security_policies AS p JOIN sys.security_predicates AS f ON f.object_id = p.object_id WHERE f.target_object_id = 12345
    UNION ALL SELECT 9, CAST(p.name AS nvarchar(128)), 0, 0 FROM sys.security_policies AS p JOIN sys.security_predicates AS f ON f.object_id = p.object_id WHERE f.target_object_id = 12345 AND p.is_enabled = 1 AND f.predicate_type = 0
    UNION ALL SELECT 21, CAST(b.name AS nvarchar(128)), b.object_id, 0 FROM sys.sql_expression_dependencies AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = 12345 AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP')
    UNION ALL SELECT 22, CAST(b.name AS nvarchar(128)), b.object_id, d.referenced_minor_id FROM sys.sql_expression_dependencies AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = 12345 AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP') AND d.referenced_minor_id > 0
    UNION ALL SELECT 23, CAST(b.name AS nvarchar(128)), b.object_id, 0 FROM sys.sql_expression_dependencies AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = 12345 AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP') AND b.object_id IN (SELECT object_id FROM sys.indexes)
) AS a (kind, name, owner_id, column_id)
    LEFT JOIN sys.objects AS o ON o.object_id = a.owner_id
    LEFT JOIN sys.columns AS c ON c.object_id = 12345 AND c.column_id = a.column_id
GO
SELECT s.name, f.name, t.location
FROM sys.external_tables AS t
    LEFT JOIN sys.external_data_sources AS s ON s.data_source_id = t.data_source_id
    LEFT JOIN sys.external_file_formats AS f ON f.file_format_id = t.file_format_id
WHERE t.object_id = OBJECT_ID(N'[dbo].[events]')
GO
SELECT (SELECT MAX(distribution_policy_desc) FROM sys.pdw_table_distribution_properties WHERE object_id = OBJECT_ID(N'[dbo].[events]')),
    (SELECT MAX(type) FROM sys.indexes WHERE object_id = OBJECT_ID(N'[dbo].[events]') AND index_id <= 1),
    (SELECT COUNT(*) FROM sys.partitions WHERE object_id = OBJECT_ID(N'[dbo].[events]'))
GO
SELECT c.name FROM sys.pdw_column_distribution_properties AS d JOIN sys.columns AS c ON c.object_id = d.object_id AND c.column_id = d.column_id
WHERE d.object_id = OBJECT_ID(N'[dbo].[events]') AND d.distribution_ordinal > 0 ORDER BY d.distribution_ordinal
GO
SELECT c.name, i.is_descending_key FROM sys.index_columns AS i JOIN sys.columns AS c ON c.object_id = i.object_id AND c.column_id = i.column_id
WHERE i.object_id = OBJECT_ID(N'[dbo].[events]') AND i.index_id = 1 AND (i.key_ordinal > 0 OR i.column_store_order_ordinal > 0) ORDER BY i.key_ordinal, i.column_store_order_ordinal
GO
SELECT TOP (1) k1 FROM (SELECT w.[c1] AS k1 FROM [dbo].[lakeetl_ID_rows1] AS w) AS k GROUP BY k1 HAVING COUNT_BIG(*) > 1
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
0,
0
GO
SELECT COUNT_BIG(*) FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] WHERE DATALENGTH((CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.')) <> DATALENGTH((CAST(t.[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.')) AND NOT ((CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.' AND (CAST(t.[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.')
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] IS NULL OR CASE WHEN (CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.'), 'Z', '') ELSE (CAST(w.[c2] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') END >= CASE WHEN (CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.'), 'Z', '') ELSE (CAST([dbo].[events].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') END) AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events])
GO
SELECT COUNT_BIG(*) FROM [dbo].[events] WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.')))
GO
SELECT TOP (1) [id] FROM [dbo].[events]
WHERE NOT (((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.')))) AND EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.'))) AND NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 + '.') IN (N'a.', N'b.'))))
GO
SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_loads] WHERE table_name = N'' AND format_version >= 1
GO
SELECT address, version, load_id FROM [dbo].[lakeetl_load_files] WHERE table_name = N'.dbo.events'
GO
SELECT MAX(format_version) FROM [dbo].[lakeetl_loads] WHERE NOT (table_name = N'' AND format_version = 2)
GO
SELECT table_name, load_id, load_mode, rows_written, file_count, loaded_at FROM [dbo].[lakeetl_loads] WHERE table_name = N'dbo.events' AND load_id = N'day-1' ORDER BY loaded_at
GO
SELECT address, version, load_id FROM [dbo].[lakeetl_load_files] WHERE table_name = N'dbo.events' AND address IN (N'/landing/a.json', N'/landing/it''s.json')
GO
SELECT object_id, create_date FROM sys.tables WHERE object_id = OBJECT_ID(N'[dbo].[events]')
GO
SELECT @@TRANCOUNT
GO
SELECT MIN(published) FROM [dbo].[lakeetl_ID_state]
GO
SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_loads] WHERE table_name = N'dbo.events'
GO
SELECT p.state, p.permission_name, USER_NAME(p.grantee_principal_id), c.name
FROM sys.database_permissions AS p LEFT JOIN sys.columns AS c ON c.object_id = p.major_id AND c.column_id = p.minor_id
WHERE p.class = 1 AND p.major_id = OBJECT_ID(N'[dbo].[events]')
ORDER BY p.minor_id, p.grantee_principal_id, p.permission_name
GO
SELECT TOP (1) 1 FROM [dbo].[events]
GO
SELECT (SELECT MAX(location) FROM sys.external_data_sources WHERE name = N'lake'),
    (SELECT MAX(format_type) FROM sys.external_file_formats WHERE name = N'pq'),
    SCHEMA_ID(N'dbo')
GO
SELECT COUNT(*) FROM sys.external_tables WHERE CHARINDEX(N'lakeetl_ID', location) > 0 AND CHARINDEX(N'lakeetl_ID', name) = 0
GO
