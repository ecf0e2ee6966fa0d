Command
  = &{ return commands.COMMAND_WORDS.has(nextWord()); }
    command:(
      Create / Drop / Alter / Truncate / Use / Cache / Uncache / ClearCache / Refresh / SetTimeZone / Set / Reset
      / Analyze / Explain / Show / Describe / Declare / SetVariables / DropVariable / DropFunction / Execute
    ) {
      return node(command);
    }

// Known by their first words alone.
UnsupportedStatement
  = &{ return commands.unsupportedStatement(input, offset()); } Word {
      unsupported(commands.unsupportedStatement(input, offset()));
    }

Create
  = CREATE (DATABASE / SCHEMA / NAMESPACE) ifNotExists:IfNotExists name:Name
    DatabaseClause* {
      return { kind: 'createDatabase', name, ifNotExists };
    }
  / CREATE replace:(OR REPLACE)? lifetime:Lifetime create:(CreateView / CreateTable / CreateFunction) {
      return create({ replace: replace !== null, lifetime });
    }

DatabaseClause
  = COMMENT String
  / WITH (DBPROPERTIES / PROPERTIES) Properties
  / DefaultCollation
  / LOCATION { unsupported('the LOCATION of a database'); }

Lifetime
  = GLOBAL (TEMPORARY / TEMP) { return 'global'; }
  / (TEMPORARY / TEMP) { return 'temporary'; }
  / '' { return 'permanent'; }

IfNotExists = words:(IF NOT EXISTS)? { return words !== null; }
IfExists = words:(IF EXISTS)? { return words !== null; }

CreateView
  = VIEW ifNotExists:IfNotExists name:Name @(
      !(Open Label (COMMENT / [,)])) columns:ColumnDefinitions? USING format:Format options:(OPTIONS @Properties)? {
        return commands.createViewUsing({ name, ifNotExists, columns, format, options }, here());
      }
      / columns:(Open @(@Label (COMMENT String)?)|1.., Comma| Close)? clauses:ViewClause* AS query:Query {
        const schema = clauses.find((clause) => clause?.schema)?.schema;
        return commands.createView({ name, ifNotExists, columns, query, schema }, here());
      }
    )

ViewClause
  = COMMENT String
  / TBLPROPERTIES Properties
  / WITH SCHEMA schema:SchemaMode { return { schema }; }
  / DefaultCollation

SchemaMode
  = BINDING { return 'binding'; }
  / COMPENSATION { return 'compensation'; }
  / TYPE EVOLUTION { return 'typeEvolution'; }
  / EVOLUTION { return 'evolution'; }

DefaultCollation = DEFAULT COLLATION { unsupported('collations'); }

CreateTable
  = EXTERNAL? TABLE ifNotExists:IfNotExists name:Name
    columns:(!(Open (SELECT / WITH Identifier AS)) @ColumnDefinitions)?
    format:(USING @Format)? clauses:TableClause* query:(AS? @Query)? {
      return commands.createTable({ name, ifNotExists, columns, format, clauses, query }, here());
    }

ColumnDefinitions = Open @ColumnDefinition|1.., Comma| Close

Format = name:Name { return name.join('.').toLowerCase(); }

TableClause
  = OPTIONS options:Properties { return { options }; }
  / PARTITIONED BY Open partitionedBy:PartitionColumn|1.., Comma| Close { return { partitionedBy }; }
  / LOCATION location:String { return { location }; }
  / (COMMENT String / TBLPROPERTIES Properties / DefaultCollation) { return {}; }
  / words:$((CLUSTERED / CLUSTER / SKEWED) BY / ROW FORMAT / STORED (AS / BY) / LIKE) {
      unsupported(`CREATE TABLE … ${words.trim().toUpperCase()}`);
    }

PartitionColumn
  = @Label &[,)]
  / Label Open { unsupported('partition transforms'); }
  / ColumnDefinition

Properties = Open @(@PropertyKey ('=' _)? @PropertyValue)|1.., Comma| Close

PropertyKey = @StringPart _ / name:Name { return name.join('.'); }

PropertyValue
  = String
  / value:Boolean { return String(value.value); }
  / minus:$'-'? number:Number { return minus + number.digits; }

Insert = target:InsertTarget query:Query { return node({ kind: 'insert', inserts: [{ ...target, query }] }); }

// One of the INSERTs that follow a FROM. It gives a function of that.
InsertFrom
  = target:InsertTarget body:(SelectHead SelectRest Organization) {
      const origin = here();
      return (from) => ({ ...target, query: queries.fromFirst(from, [body], settings, origin) });
    }

InsertTarget
  = INSERT Hints* overwrite:(INTO { return false; } / OVERWRITE { return true; }) InsertDirectory?
    (TABLE !(QueryStart / Open))? name:Name partition:Partition? columns:(!(Open QueryStart) @LabelList)?
    byName:(!{ return columns; } BY NAME)? InsertExtra? {
      return { name, partition: partition ?? [], overwrite, columns: byName ? 'byName' : (columns ?? undefined) };
    }

InsertDirectory = LOCAL? DIRECTORY (String / USING) { unsupported('INSERT OVERWRITE DIRECTORY'); }

InsertExtra
  = words:$(REPLACE WHERE / IF NOT EXISTS) { unsupported(`INSERT … ${words.trim().toUpperCase()}`); }

Partition = PARTITION Open @(name:Label value:('=' _ @Value)? { return [name, value ?? undefined]; })|1.., Comma| Close

Alter
  = ALTER what:(TABLE { return 'table'; } / VIEW { return 'view'; }) name:Name @(
      RENAME TO to:Name { return { kind: 'rename', what, name, to }; }
      / &{ return what === 'view'; } AS query:Query { return { kind: 'alterView', name, query }; }
      / &{ return what === 'table'; } ADD (COLUMNS / COLUMN) columns:(ColumnDefinitions / ColumnDefinition|1.., Comma|)
        &(';' / !.) {
        return { kind: 'addColumns', name, columns };
      }
    )

// A table in memory has nothing to read again, and always has its statistics.
Refresh
  = REFRESH TABLE name:Name { return { kind: 'refresh', name }; }

Analyze
  = ANALYZE TABLE name:Name (Partition { unsupported('ANALYZE of one partition'); })? COMPUTE STATISTICS
    columns:(NOSCAN { return 'none'; } / FOR ALL COLUMNS { return 'all'; } / FOR COLUMNS @Label|1.., Comma|)? {
      return { kind: 'analyze', name, scans: columns !== 'none', columns: columns === 'none' ? [] : (columns ?? []) };
    }

Truncate
  = TRUNCATE TABLE name:Name (Partition { unsupported('TRUNCATE of one partition'); })? {
      return { kind: 'truncate', name };
    }

Drop
  = DROP what:(TABLE { return 'table'; } / VIEW { return 'view'; }) ifExists:IfExists name:Name PURGE? {
      return { kind: 'drop', what, name, ifExists, cascade: false };
    }
  / DROP (DATABASE / SCHEMA / NAMESPACE) ifExists:IfExists name:Name
    cascade:(CASCADE { return true; } / RESTRICT { return false; })? {
      return { kind: 'drop', what: 'database', name, ifExists, cascade: cascade === true };
    }

Use = USE ((DATABASE / SCHEMA / NAMESPACE) &Identifier)? name:Name { return { kind: 'use', name }; }

// The storage level in OPTIONS has no meaning in one process.
Cache
  = CACHE lazy:LAZY? TABLE name:Name (OPTIONS Properties)? query:(AS? @Query)? {
      return { kind: 'cache', name, lazy: lazy !== null, ...(query && { query }) };
    }

Uncache = UNCACHE TABLE ifExists:IfExists name:Name { return { kind: 'uncache', name, ifExists }; }

ClearCache = CLEAR CACHE { return { kind: 'clearCache' }; }

SetTimeZone
  = SET TIME ZONE zone:(
      @(Interval / String / LOCAL { return undefined; }) &(';' / !.) / RestOfStatement { return null; }
    ) {
      return commands.setTimeZone(zone, here());
    }

Set
  = SET !((VAR / VARIABLE / CATALOG / ROLE) ![=.;] .) text:RestOfStatement { return commands.set(text, here()); }

Reset = RESET text:RestOfStatement { return commands.reset(text, here()); }

RestOfStatement = $(QuotedName / [^;])*

Explain
  = EXPLAIN mode:ExplainMode? statement:Statement {
      if (statement.kind !== 'query') unsupported('EXPLAIN of a command');
      return { kind: 'explain', mode: mode ?? 'simple', query: statement.query };
    }

ExplainMode
  = mode:$(EXTENDED / FORMATTED / COST / CODEGEN / ANALYZE / TRACE) { return /\w+/.exec(mode)[0].toLowerCase(); }
