Show
  = SHOW @(
      what:(TABLES { return 'tables'; } / VIEWS { return 'views'; }) database:InDatabase? pattern:Pattern? {
        return commands.show(what, database, pattern);
      }
      / (DATABASES / SCHEMAS / NAMESPACES) catalog:InDatabase? pattern:Pattern? {
        return commands.show('databases', catalog, pattern);
      }
      / CATALOGS pattern:Pattern? { return commands.show('catalogs', null, pattern); }
      / CURRENT (DATABASE / SCHEMA / NAMESPACE) { return commands.show('current', null, null); }
      / what:FunctionKind FUNCTIONS database:InDatabase? pattern:(Pattern / LIKE? name:Name { return name.at(-1); })? {
        return commands.show(what, database, pattern);
      }
      / CREATE TABLE name:Name serde:(AS SERDE)? { return { kind: 'showCreate', name, asSerde: serde !== null }; }
      / TBLPROPERTIES name:Name key:(Open @PropertyKey Close)? {
        return { kind: 'showProperties', name, key: key ?? undefined };
      }
      / PARTITIONS name:Name partition:FixedPartition? {
        return { kind: 'showPartitions', name, partition: partition ?? [] };
      }
      / TABLE EXTENDED database:InDatabase? LIKE pattern:String partition:FixedPartition? {
        return { kind: 'showExtended', database: database ?? undefined, pattern, partition: partition ?? undefined };
      }
      / COLUMNS name:InDatabase database:InDatabase? {
        return { kind: 'showColumns', name, database: database ?? undefined };
      }
    )

InDatabase = (FROM / IN) @Name

Pattern = LIKE? @String

FunctionKind = USER { return 'userFunctions'; } / SYSTEM { return 'systemFunctions'; } / ALL? { return 'functions'; }

Describe
  = (DESCRIBE / DESC) @(
      FUNCTION extended:EXTENDED? name:FunctionName {
        return { kind: 'describeFunction', name, extended: extended !== null };
      }
      / (DATABASE / SCHEMA / NAMESPACE) extended:(EXTENDED &Identifier)? name:Name {
        return { kind: 'describeDatabase', name, extended: extended !== null };
      }
      / PROCEDURE Identifier { unsupported('DESCRIBE PROCEDURE'); }
      / (QUERY &(QueryStart / Open) / &(!TABLE QueryStart / Open)) query:Query {
        return { kind: 'describeQuery', query };
      }
      / (TABLE &Identifier)? extended:((EXTENDED / FORMATTED) &Identifier)? name:Name
        partition:FixedPartition? column:(!(AS JSON) @Name)? json:(AS JSON)? {
        return commands.describeTable({ name, extended: extended !== null, partition, column, json: !!json }, here());
      }
    )

FunctionName = Name / name:(String / @$[-+*/%&|^~<>=!]+ _) { return [name]; }
