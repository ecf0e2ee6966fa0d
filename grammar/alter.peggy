// Statements that change what a table, a view or a database is.
Alter
  = ALTER what:(TABLE { return 'table'; } / VIEW { return 'view'; }) name:Name @(
      RENAME TO to:Name { return { kind: 'rename', what, name, to }; }
      / &{ return what === 'view'; } AS? body:(&(QueryStart / Open) !(WITH SCHEMA SchemaMode) @ViewBody) {
        return { kind: 'alterView', name, ...body };
      }
      / change:(PropertyChange / &{ return what === 'view'; } @ViewChange / &{ return what === 'table'; } @TableChange) {
        return { kind: 'alter', what, name, change };
      }
    )
  / ALTER (DATABASE / SCHEMA / NAMESPACE) name:Name change:(PropertyChange / DefaultCollation / DatabaseLocation) {
      return { kind: 'alter', what: 'database', name, change };
    }

DatabaseLocation = SET LOCATION { unsupported('the LOCATION of a database'); }

PropertyWord = TBLPROPERTIES / DBPROPERTIES / PROPERTIES

PropertyChange
  = SET PropertyWord set:Properties { return { action: 'properties', set, unset: [] }; }
  / UNSET PropertyWord IfExists Open unset:PropertyKey|1.., Comma| Close {
      return { action: 'properties', set: [], unset };
    }

ViewChange = clause:SchemaClause { return { action: 'schema', ...clause }; }

ColumnWord = (COLUMNS / COLUMN) &(Identifier / Open)

TableChange
  = ADD ColumnWord columns:(Open @NewColumn|1.., Comma| Close / NewColumn|1.., Comma|) {
      return commands.addColumns(columns);
    }
  / ADD ifNotExists:IfNotExists partitions:(@FixedPartition PartitionLocation?)+ {
      return { action: 'addPartitions', partitions, ifNotExists };
    }
  / ADD TableConstraint
  / DROP ColumnWord RestOfStatement { return { action: 'refused', operation: 'DROP COLUMN' }; }
  / DROP ifExists:IfExists partitions:FixedPartition|1.., Comma| PURGE? {
      return { action: 'dropPartitions', partitions, ifExists };
    }
  / DROP CONSTRAINT { unsupported('constraints'); }
  / RENAME COLUMN Name TO Label { return { action: 'refused', operation: 'RENAME COLUMN' }; }
  / REPLACE COLUMNS ColumnDefinitions { return { action: 'refused', operation: 'REPLACE COLUMNS' }; }
  / (ALTER / CHANGE) (COLUMN &Identifier)? columns:ColumnChange|1.., Comma| { return commands.alterColumns(columns); }
  / RECOVER PARTITIONS { return { action: 'recoverPartitions' }; }
  / SET LOCATION location:String { return { action: 'location', location }; }
  / SET SERDEPROPERTIES options:Properties { return { action: 'options', options }; }
  / from:FixedPartition @(
      RENAME TO to:FixedPartition { return { action: 'renamePartition', from, to }; }
      / SET PartitionLocation
    )
  / words:$(SET SERDE / CLUSTER BY / DEFAULT COLLATION) { unsupported(`ALTER TABLE … ${words.trim().toUpperCase()}`); }

PartitionLocation = LOCATION { unsupported('the LOCATION of a partition'); }

Position = FIRST / AFTER Label

NewColumn = column:ColumnDefinition position:Position? { return position === null ? column : null; }

ColumnChange
  = name:Name change:(
      TYPE type:ColumnType { return { type }; }
      / CommentClause
      / SET @DefaultClause
      / DROP DEFAULT { return { dropsDefault: true }; }
      / Position { return { refused: 'ALTER COLUMN … FIRST or AFTER' }; }
      / (SET / DROP) NOT NULL { return { refused: 'ALTER COLUMN … NOT NULL' }; }
      / &Identifier column:ColumnDefinition { return { renamed: column.name, type: column, comment: column.comment }; }
    )? {
      return commands.columnChange(name, change, here());
    }

Repair
  = MSCK? REPAIR TABLE name:Name ((ADD / DROP / SYNC) PARTITIONS)? {
      return { kind: 'alter', what: 'table', name, change: { action: 'recoverPartitions' } };
    }

CommentOn
  = COMMENT ON what:(TABLE { return 'table'; } / (DATABASE / SCHEMA / NAMESPACE) { return 'database'; }) name:Name
    IS comment:(String / NULL { return ''; }) {
      return { kind: 'alter', what, name, change: { action: 'properties', set: [['comment', comment]], unset: [] } };
    }

// Spark has these only for table formats such as Delta.
ChangeRows
  = operation:(DELETE FROM { return 'DELETE'; } / UPDATE { return 'UPDATE'; }) name:Name StatementText? {
      return { kind: 'alter', what: 'table', name, change: { action: 'refused', operation } };
    }
