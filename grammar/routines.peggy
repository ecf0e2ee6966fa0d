// What a session defines besides tables: variables and functions. Also EXECUTE IMMEDIATE, which works with variables.
Variable = VAR / VARIABLE

Declare
  = DECLARE replace:(OR REPLACE)? (Variable &Identifier)? targets:Name|1.., Comma| type:(!DEFAULT @Type)?
    initial:((DEFAULT / '=' _) @Expression)? {
      return routines.declare({ names: targets, type, initial, replace: replace !== null }, here());
    }

SetVariables
  = SET Variable @(
      targets:NameList '=' _ Open query:Query Close { return { kind: 'setVariables', names: targets, query }; }
      / pairs:(@Name '=' _ @Expression)|1.., Comma| { return routines.setVariables(pairs, here()); }
    )

DropVariable
  = DROP (TEMPORARY / TEMP) Variable ifExists:IfExists name:Name {
      return { kind: 'dropVariable', name, ifExists };
    }

Execute
  = EXECUTE IMMEDIATE text:Expression into:(INTO @Name|1.., Comma|)? args:(USING @NamedExpression|1.., Comma|)? {
      return routines.execute(text, into ?? undefined, args ?? []);
    }

CreateFunction
  = FUNCTION ifNotExists:IfNotExists name:Name (AS { unsupported('functions in Java classes'); })?
    Open parameters:RoutineParameter|.., Comma| Close returns:(RETURNS @Returns)? traits:RoutineTrait*
    RETURN body:RoutineBody {
      return routines.createFunction({ name, ifNotExists, parameters, returns, traits, body }, here());
    }

RoutineParameter
  = name:Label type:ColumnType clauses:(NotForParameters / ColumnOption)* {
      return Object.assign({ name, nullable: true }, type, ...clauses);
    }

NotForParameters
  = GENERATED { throw routines.notForParameters('GENERATED_COLUMNS_AS_PARAMETERS', here()); }
  / (CONSTRAINT / PRIMARY / UNIQUE / CHECK / REFERENCES) {
      throw routines.notForParameters('COLUMN_CONSTRAINTS', here());
    }

Returns
  = TABLE columns:(Open @ReturnedColumn|1.., Comma| Close)? { return { columns: columns ?? undefined }; }
  / ColumnType

ReturnedColumn
  = name:Label type:ColumnType required:(NOT NULL)? (COMMENT String)? { return { name, ...type, nullable: !required }; }

RoutineTrait
  = COMMENT comment:String { return { comment }; }
  / LANGUAGE language:Identifier { return { language: language.toUpperCase() }; }
  / not:NOT? DETERMINISTIC { return { deterministic: not === null }; }
  / CONTAINS SQL { return { access: 'contains' }; }
  / READS SQL DATA { return { access: 'reads' }; }
  / NO SQL { return { access: 'none' }; }

RoutineBody
  = &QueryStart query:Query { return { query }; }
  / !QueryStart expression:Expression @(
      &{ return expression.kind === 'scalarSubquery'; } rest:QueryRest { return { query: rest(expression.query) }; }
      / '' { return { expression }; }
    )

DropFunction
  = DROP temporary:(TEMPORARY / TEMP)? FUNCTION ifExists:IfExists name:Name {
      return routines.dropFunction({ name, temporary: temporary !== null, ifExists }, here());
    }
