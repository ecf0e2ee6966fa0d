Type
  = ARRAY Less element:Type Greater { return { kind: 'array', element, containsNull: true }; }
  / MAP Less key:Type Comma value:Type Greater { return { kind: 'map', key, value, valueContainsNull: true }; }
  / STRUCT Less fields:StructField|.., Comma| Greater { return { kind: 'struct', fields }; }
  / INTERVAL start:IntervalField end:(TO @IntervalField)? { return types.intervalType(start, end ?? start, here()); }
  / TIMESTAMP WITHOUT TIME ZONE { return { kind: 'timestamp_ntz' }; }
  / !((ARRAY / MAP / STRUCT) Less) name:TypeName sizes:(Open @Integer|1.., Comma| Close)? Collation? {
      return types.namedType(name, sizes ?? [], settings, here());
    }

Less = '<' _
Greater = '>' _

TypeName "a type" = Identifier

Collation = COLLATE Identifier { unsupported('collations'); }

IntervalField "a unit of time"
  = &{ return types.isIntervalField(nextWord()); } unit:Word _ { return unit.toLowerCase(); }

StructField
  = name:Label (':' _)? type:Type required:(NOT NULL)? (COMMENT String)? { return { name, type, nullable: !required }; }

ColumnDefinition
  = TableConstraint
  / name:Label type:ColumnType clauses:ColumnOption* {
      return Object.assign({ name, nullable: true }, type, ...clauses);
    }

// CHAR and VARCHAR are STRING, except that a table holds its values to their length.
ColumnType
  = padded:((CHAR / CHARACTER) { return true; } / VARCHAR { return false; }) Open limit:Integer Close Collation? {
      return { type: { kind: 'string' }, length: { limit, padded } };
    }
  / type:Type { return { type }; }

ColumnOption
  = NOT NULL { return { nullable: false }; }
  / COMMENT comment:String { return { comment }; }
  / DefaultClause
  / GENERATED { unsupported('generated columns'); }
  / (CONSTRAINT / PRIMARY KEY / UNIQUE / CHECK / REFERENCES) { unsupported('constraints'); }

DefaultClause = DEFAULT @(value:Expression { return { default: value, defaultText: here() }; })

TableConstraint
  = (CONSTRAINT Label)? ((PRIMARY / FOREIGN) KEY / UNIQUE / CHECK) Open { unsupported('constraints'); }
