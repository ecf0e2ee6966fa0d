Show
  = SHOW @(
      what:(TABLES { return 'tables'; } / VIEWS { return 'views'; }) database:InDatabase? pattern:Pattern? {
        return commands.show(what, database, pattern);
      }
      / (DATABASES / SCHEMAS / NAMESPACES) pattern:Pattern? &(';' / !.) {
        return commands.show('databases', null, pattern);
      }
      / CATALOGS pattern:Pattern? { return commands.show('catalogs', null, pattern); }
      / CURRENT (DATABASE / SCHEMA / NAMESPACE) { return commands.show('current', null, null); }
      / what:FunctionKind FUNCTIONS database:InDatabase? pattern:(Pattern / LIKE? name:Name { return name.at(-1); })? {
        return commands.show(what, database, pattern);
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
      / what:$(DATABASE / SCHEMA / NAMESPACE / PROCEDURE) Identifier {
        unsupported(`DESCRIBE ${what.trim().toUpperCase()}`);
      }
      / (QUERY &(QueryStart / Open) / &(!TABLE QueryStart / Open)) query:Query {
        return { kind: 'describeQuery', query };
      }
      / (TABLE &Identifier)? extended:((EXTENDED / FORMATTED) &Identifier)? name:Name
        DescribeExtra? column:Name? DescribeExtra? {
        return { kind: 'describeTable', name, column: column ?? undefined, extended: extended !== null };
      }
    )

DescribeExtra
  = Partition { unsupported('DESCRIBE of a partition'); }
  / AS JSON { unsupported('DESCRIBE … AS JSON'); }

FunctionName = Name / name:(String / @$[-+*/%&|^~<>=!]+ _) { return [name]; }
