-- What LakeEtl sends to the engine 'Fabric'. Written by SnapshotTests.

-- A new table of every type

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] bit NULL,
    [c2] int NULL,
    [c3] bigint NULL,
    [c4] float NULL,
    [c5] decimal(38,10) NULL,
    [c6] varchar(1) NULL,
    [c7] varbinary(1) NULL,
    [c8] date NULL,
    [c9] varchar(36) NULL,
    [c10] datetime2(6) NULL,
    [c11] datetime2(6) NULL,
    [c12] varchar(36) NULL,
    [c13] varchar(3) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [b] bit NULL,
    [i] int NULL,
    [l] bigint NULL,
    [f] float NULL,
    [m] decimal(38,10) NULL,
    [s] varchar(256) NULL,
    [x] varbinary(256) NULL,
    [d] date NULL,
    [t] time(6) NULL,
    [ts] datetime2(6) NULL,
    [tz] datetime2(6) NULL,
    [g] uniqueidentifier NULL,
    [n] varchar(256) NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([b], [i], [l], [f], [m], [s], [x], [d], [t], [ts], [tz], [g], [n])
SELECT w.[c1], w.[c2], w.[c3], w.[c4], w.[c5], w.[c6], w.[c7], w.[c8], CAST(w.[c9] AS time(6)), w.[c10], w.[c11], CAST(w.[c12] AS uniqueidentifier), w.[c13]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
BEGIN TRANSACTION
GO
EXEC sp_rename N'[dbo].[lakeetl_ID_new2]', N'types'
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- A new table with a distribution and an index

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] varchar(256) NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
BEGIN TRANSACTION
GO
EXEC sp_rename N'[dbo].[lakeetl_ID_new2]', N'events'
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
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

-- Upsert

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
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
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] IS NULL OR CASE WHEN (CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.'), 'Z', '') ELSE (CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') END >= CASE WHEN (CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.'), 'Z', '') ELSE (CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') END) AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.')))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
DELETE FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.'))) AND NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])
GO
DELETE FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(300) NULL,
    [c3] date NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_load_files] (
    [table_name] varchar(1350) NULL,
    [load_id] varchar(600) NULL,
    [address] varchar(8000) NULL,
    [version] varchar(600) NULL
)
GO
CREATE TABLE [dbo].[lakeetl_loads] (
    [format_version] int NULL,
    [table_name] varchar(1350) NULL,
    [load_id] varchar(600) NULL,
    [load_mode] varchar(60) NULL,
    [rows_written] bigint NULL,
    [file_count] int NULL,
    [loaded_at] datetime2(6) NULL
)
GO
INSERT INTO [dbo].[lakeetl_loads] (format_version, table_name, rows_written) VALUES (2, N'', 0)
GO
CREATE TABLE [dbo].[lakeetl_load_files_6746cfa6bdc11f96] (
    [table_name] varchar(1350) NULL,
    [load_id] varchar(600) NULL,
    [address] varchar(8000) NULL,
    [version] varchar(600) NULL
)
GO
CREATE TABLE [dbo].[lakeetl_loads_6746cfa6bdc11f96] (
    [format_version] int NULL,
    [table_name] varchar(1350) NULL,
    [load_id] varchar(600) NULL,
    [load_mode] varchar(60) NULL,
    [rows_written] bigint NULL,
    [file_count] int NULL,
    [loaded_at] datetime2(6) NULL
)
GO
INSERT INTO [dbo].[lakeetl_loads_6746cfa6bdc11f96] (format_version, table_name, rows_written) VALUES (1, N'', 0)
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
ALTER TABLE [dbo].[events] ALTER COLUMN [name] varchar(1024)
GO
ROLLBACK TRANSACTION
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] varchar(1024) NULL,
    [added] date NULL
)
GO
GRANT SELECT ON [dbo].[lakeetl_ID_new2] TO [readers]
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
EXEC sp_rename N'[dbo].[events]', N'lakeetl_ID_aside3'
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT [id], [name] FROM [dbo].[lakeetl_ID_aside3]
GO
DROP TABLE [dbo].[lakeetl_ID_aside3]
GO
EXEC sp_rename N'[dbo].[lakeetl_ID_new2]', N'events'
GO
INSERT INTO [dbo].[events] ([id], [name], [added])
SELECT w.[c1], w.[c2], w.[c3]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
INSERT INTO [dbo].[lakeetl_loads_6746cfa6bdc11f96] ([format_version], [table_name], [load_id], [load_mode], [rows_written], [file_count], [loaded_at])
SELECT 1, N'dbo.events', N'day-1', N'Append', 1, 2, SYSUTCDATETIME()
GO
INSERT INTO [dbo].[lakeetl_load_files_6746cfa6bdc11f96] ([table_name], [load_id], [address], [version])
VALUES (N'dbo.events', N'day-1', N'/landing/a.json', N'1'),
    (N'dbo.events', N'day-1', N'/landing/it''s.json', N'2')
GO
INSERT INTO [dbo].[lakeetl_load_files_6746cfa6bdc11f96] ([table_name], [load_id], [address], [version])
VALUES (N'.dbo.events', N'', N'', N'table 12345')
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_aside3]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_aside3]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- Upsert of some columns

CREATE TABLE [dbo].[lakeetl_ID_state] (
    [published] int NULL,
    [checks] int NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
UPDATE t SET [name] = w.[c2]
FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] AND (t.[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH(t.[name]) <> DATALENGTH(w.[c2]) OR (t.[name] IS NULL AND w.[c2] IS NOT NULL))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
UPDATE t SET [name] = COALESCE(w.[c2], t.[name])
FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] AND (t.[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH(t.[name]) <> DATALENGTH(w.[c2]) OR (t.[name] IS NULL AND w.[c2] IS NOT NULL))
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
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
DELETE FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'dbo.events'
GO
DELETE FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'..dbo.events'
GO
DELETE FROM [dbo].[lakeetl_loads_6746cfa6bdc11f96] WHERE table_name = N'dbo.events'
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
GO
INSERT INTO [dbo].[lakeetl_ID_state] (published, checks) VALUES (0, 0)
GO
CREATE TABLE [dbo].[lakeetl_ID_rows1] (
    [c1] int NULL,
    [c2] varchar(1) NULL
)
GO
COPY INTO [dbo].[lakeetl_ID_rows1]
FROM 'https://contoso.blob.core.windows.net/tmp/staging/lakeetl_ID/'
WITH (FILE_TYPE = 'PARQUET', CREDENTIAL = (IDENTITY = 'Shared Access Signature', SECRET = '?***'))
GO
CREATE TABLE [dbo].[lakeetl_ID_new2] (
    [id] int NULL,
    [name] varchar(256) NULL
)
GO
INSERT INTO [dbo].[lakeetl_ID_new2] ([id], [name])
SELECT w.[c1], w.[c2]
FROM [dbo].[lakeetl_ID_rows1] AS w
GO
GRANT SELECT ON [dbo].[lakeetl_ID_new2] TO [readers]
GO
BEGIN TRANSACTION
GO
UPDATE [dbo].[lakeetl_loads_6746cfa6bdc11f96] SET rows_written = rows_written + 1 WHERE table_name = N''
GO
DROP TABLE [dbo].[events]
GO
EXEC sp_rename N'[dbo].[lakeetl_ID_new2]', N'events'
GO
DELETE FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'dbo.events'
GO
DELETE FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'..dbo.events'
GO
DELETE FROM [dbo].[lakeetl_loads_6746cfa6bdc11f96] WHERE table_name = N'dbo.events'
GO
DELETE FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'.dbo.events'
GO
INSERT INTO [dbo].[lakeetl_load_files_6746cfa6bdc11f96] ([table_name], [load_id], [address], [version])
VALUES (N'.dbo.events', N'', N'', N'table 12345')
GO
UPDATE [dbo].[lakeetl_ID_state] SET published = 1
GO
COMMIT TRANSACTION
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_rows1]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_rows1]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_new2]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_new2]
GO
IF OBJECT_ID(N'[dbo].[lakeetl_ID_state]') IS NOT NULL DROP TABLE [dbo].[lakeetl_ID_state]
GO

-- The queries of all these loads, one of each form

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
SELECT OBJECT_ID(N'[dbo].[lakeetl_loads]'), OBJECT_ID(N'[dbo].[lakeetl_loads_ab20f00bc0ceab6c]')
GO
SELECT CAST(c.name AS nvarchar(128)), (SELECT y.name FROM sys.types AS y WHERE y.user_type_id = c.user_type_id), (SELECT y.name FROM sys.types AS y WHERE y.user_type_id = c.system_type_id), c.max_length, c.precision, c.scale,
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
    UNION ALL SELECT 21, CAST(b.name AS nvarchar(128)), b.object_id, 0 FROM sys.sql_expression_dependencies AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = 12345 AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP')
    UNION ALL SELECT 22, CAST(b.name AS nvarchar(128)), b.object_id, d.referenced_minor_id FROM sys.sql_expression_dependencies AS d JOIN sys.objects AS b ON b.object_id = d.referencing_id WHERE d.referenced_id = 12345 AND d.is_schema_bound_reference = 1 AND b.type IN ('V', 'FN', 'IF', 'TF', 'P', 'SP') AND d.referenced_minor_id > 0
    UNION ALL SELECT 24, CAST(p.name AS nvarchar(128)), 0, 0 FROM sys.objects AS p WHERE p.type = 'SP' AND (p.object_id IN (SELECT referencing_id FROM sys.sql_expression_dependencies WHERE referenced_id = 12345) OR p.object_id NOT IN (SELECT d.referencing_id FROM sys.sql_expression_dependencies AS d JOIN sys.tables AS t ON t.object_id = d.referenced_id))
    UNION ALL SELECT 25, CAST(p.name AS nvarchar(128)), 0, 0 FROM sys.objects AS p WHERE p.type = 'SP' AND (p.object_id IN (SELECT referencing_id FROM sys.sql_expression_dependencies WHERE referenced_id = 12345) OR p.object_id NOT IN (SELECT d.referencing_id FROM sys.sql_expression_dependencies AS d JOIN sys.tables AS t ON t.object_id = d.referenced_id))
) AS a (kind, name, owner_id, column_id)
    LEFT JOIN sys.objects AS o ON o.object_id = a.owner_id
    LEFT JOIN sys.columns AS c ON c.object_id = 12345 AND c.column_id = a.column_id
GO
SELECT TOP (1) k1 FROM (SELECT w.[c1] AS k1 FROM [dbo].[lakeetl_ID_rows1] AS w) AS k GROUP BY k1 HAVING COUNT_BIG(*) > 1
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
0,
0
GO
SELECT COUNT_BIG(*) FROM [dbo].[events] AS t JOIN [dbo].[lakeetl_ID_rows1] AS w ON t.[id] = w.[c1] WHERE DATALENGTH((CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.')) <> DATALENGTH((CAST(t.[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.')) AND NOT ((CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.' AND (CAST(t.[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.')
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] IS NULL OR CASE WHEN (CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.'), 'Z', '') ELSE (CAST(w.[c2] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') END >= CASE WHEN (CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') LIKE '____-__-__T__:__:__%Z.' THEN REPLACE((CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.'), 'Z', '') ELSE (CAST([dbo].[events].[name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') END) AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events])
GO
SELECT COUNT_BIG(*) FROM [dbo].[events] WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.')))
GO
SELECT TOP (1) [id] FROM [dbo].[events]
WHERE NOT (((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.')))) AND EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])
GO
SELECT (SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_ID_rows1] AS w WHERE NOT EXISTS (SELECT 1 FROM [dbo].[events] AS t WHERE t.[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1] AND ([dbo].[events].[name] <> w.[c2] COLLATE Latin1_General_100_BIN2_UTF8 OR DATALENGTH([dbo].[events].[name]) <> DATALENGTH(w.[c2]) OR ([dbo].[events].[name] IS NULL AND w.[c2] IS NOT NULL)))),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.'))) AND NOT EXISTS (SELECT 1 FROM [dbo].[lakeetl_ID_rows1] AS w WHERE [dbo].[events].[id] = w.[c1])),
(SELECT COUNT_BIG(*) FROM [dbo].[events]
WHERE ((([id] IS NOT NULL AND [id] <= CAST('9' AS int)) OR [id] IS NULL) AND ([name] IS NOT NULL AND (CAST([name] AS varchar(max)) COLLATE Latin1_General_100_BIN2_UTF8 + '.') IN (N'a.', N'b.'))))
GO
SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_loads] WHERE table_name = N'' AND format_version >= 2
GO
SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_loads_6746cfa6bdc11f96] WHERE table_name = N'' AND format_version >= 1
GO
SELECT address, version, load_id FROM [dbo].[lakeetl_load_files_6746cfa6bdc11f96] WHERE table_name = N'.dbo.events'
GO
SELECT MAX(format_version) FROM [dbo].[lakeetl_loads] WHERE NOT (table_name = N'' AND format_version = 2)
GO
SELECT table_name, load_id, load_mode, rows_written, file_count, loaded_at FROM [dbo].[lakeetl_loads] WHERE table_name = N'dbo.events' AND load_id = N'day-1' ORDER BY loaded_at
GO
SELECT address, version, load_id FROM [dbo].[lakeetl_load_files] WHERE table_name = N'dbo.events' AND address IN (N'/landing/a.json', N'/landing/it''s.json')
GO
SELECT (SELECT COUNT(*) FROM sys.objects WHERE parent_object_id = OBJECT_ID(N'[dbo].[events]') AND type IN ('PK', 'UQ')), (SELECT COUNT(*) FROM sys.columns WHERE object_id = OBJECT_ID(N'[dbo].[events]') AND is_masked = 1)
GO
SELECT p.state, p.permission_name, USER_NAME(p.grantee_principal_id), c.name
FROM sys.database_permissions AS p LEFT JOIN sys.columns AS c ON c.object_id = p.major_id AND c.column_id = p.minor_id
WHERE p.class = 1 AND p.major_id = OBJECT_ID(N'[dbo].[events]')
ORDER BY p.minor_id, p.grantee_principal_id, p.permission_name
GO
SELECT object_id, create_date FROM sys.tables WHERE object_id = OBJECT_ID(N'[dbo].[events]')
GO
SELECT @@TRANCOUNT
GO
SELECT COUNT_BIG(*) FROM [dbo].[lakeetl_loads] WHERE table_name = N'dbo.events'
GO
SELECT MIN(published) FROM [dbo].[lakeetl_ID_state]
GO
