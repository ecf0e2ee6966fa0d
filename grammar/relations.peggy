// By default a comma binds no looser than JOIN: in `a, b JOIN c ON …` the condition can see `a`.
From
  = FROM LateralMark? head:RelationPrimary tail:(Extension / CommaJoin)* views:LateralView* reshape:(Pivot / Unpivot)? {
      const from = extend(head, [...tail, ...views]);
      return reshape ? reshape(from) : from;
    }

Extension = Join / Pivot / Unpivot

LateralMark = LATERAL &(Open / !(ClauseStart / JoinStart) Identifier) { return true; }

CommaJoin
  = Comma lateral:LateralMark? head:RelationPrimary tail:(&{ return queries.joinsBindTighter(settings); } @Extension)* {
      const right = extend(head, tail);
      return queries.join({ type: 'inner', natural: false, lateral: lateral === true, right }, here());
    }

Join
  = start:JoinStart lateral:LateralMark? right:RelationPrimary criteria:(
      !{ return start.natural; } @(ON on:Expression { return { on }; } / USING using:LabelList { return { using }; })
    )? {
      return queries.join({ ...start, lateral: lateral === true, right, ...criteria }, here());
    }

JoinStart = natural:NATURAL? type:JoinType? JOIN { return { natural: natural !== null, type: type ?? 'inner' }; }

JoinType
  = INNER { return 'inner'; }
  / CROSS { return 'cross'; }
  / LEFT? @(SEMI { return 'semi'; } / ANTI { return 'anti'; })
  / @(LEFT { return 'left'; } / RIGHT { return 'right'; } / FULL { return 'full'; }) OUTER?

RelationPrimary
  = child:ParenthesizedRelation sample:Sample? alias:TableAlias? {
      return queries.parenthesized(child, sample, alias, here());
    }
  / InlineTable
  / !ValuesStart child:NamedRelation alias:TableAlias? { return queries.aliased(child, alias); }

// A query or a join. In `((SELECT 1) UNION …)` and `(VALUES 1 LIMIT 1)` the first relation starts a query.
ParenthesizedRelation
  = Open @(
      &SubqueryStart query:Query { return { query }; }
      / !SubqueryStart inline:(&ValuesStart { return true; })? LateralMark? head:RelationPrimary tail:Extension* @(
          &{ return tail.length === 0 && (inline || queries.isSubquery(head)); } rest:QueryRest {
            return { query: rest(inline ? head : head.child) };
          }
          / '' { return { relation: extend(head, tail) }; }
        )
    ) Close

SubqueryStart = !VALUES QueryStart

NamedRelation
  = table:(name:Name { return node({ kind: 'table', name }); }) rest:(
      Open args:(TableArgument / Argument)|.., Comma| Close { return { args }; }
      / TableExtra? sample:Sample? { return { sample }; }
    ) {
      if (rest.args) return node({ kind: 'tableFunction', name: table.name, args: rest.args });
      return rest.sample ? rest.sample(table) : table;
    }

TableExtra
  = &{ return queries.TABLE_EXTRA_WORDS.has(nextWord()); }
    ( FOR? (VERSION / TIMESTAMP / SYSTEM_VERSION / SYSTEM_TIME) AS OF { unsupported('time travel'); }
    / WITH Open Identifier|1.., Dot| ('=' / String) { unsupported('options on a table name'); }
    / WITH Open String { unsupported('options on a table name'); }
    )

TableArgument = ArgumentName? TABLE !AfterOperand { unsupported('a table as an argument'); }

TableAlias
  = (AS !(Terminator / Open) / !ClauseStart) !{ return queries.JOIN_WORDS.has(nextWord()); }
    name:Label columns:LabelList? {
      return node({ name, ...(columns && { columns }) });
    }

Sample
  = TABLESAMPLE Open size:SampleSize? Close seed:(REPEATABLE Open @Integer Close)? {
      return queries.sample(size, seed ?? undefined, here());
    }

SampleSize
  = minus:('-' _)? number:Number PERCENT { return { fraction: (minus ? -number.digits : number.digits) / 100 }; }
  / BUCKET part:Integer OUT OF whole:Integer on:(ON Name (Open Close)?)? {
      return on ? { refused: 'BUCKET … ON' } : { fraction: part / whole };
    }
  / rows:Expression counted:ROWS? { return counted ? { rows } : { bytes: rows }; }

LateralView
  = LATERAL VIEW outer:(OUTER !Open)? call:Generator name:Label
    columns:((AS / !ClauseStart) @Label|1.., Comma|)? {
      const view = node({ kind: 'lateralView', call, outer: outer !== null, name, columns: columns ?? [] });
      return (child) => ({ ...view, child });
    }

Generator = name:Name Open args:Argument|.., Comma| Close { return node({ kind: 'call', name, args }); }

Pivot
  = PIVOT Open aggregates:NamedExpression|1.., Comma| FOR columns:OneOrMoreNames
    IN Open values:NamedExpression|1.., Comma| Close Close {
      const pivot = node({ kind: 'pivot', aggregates, columns, values });
      return (child) => ({ ...pivot, child });
    }

OneOrMoreNames = NameList / name:Name { return [name]; }

Unpivot
  = UNPIVOT includeNulls:(@(INCLUDE { return true; } / EXCLUDE { return false; }) NULLS)?
    Open valueNames:(LabelList / name:Label { return [name]; }) FOR labelName:Label
    IN Open sets:UnpivotColumns|1.., Comma| Close Close alias:TableAlias? {
      const unpivot = node({ kind: 'unpivot', includeNulls: includeNulls === true, valueNames, labelName, sets });
      return (child) => queries.aliased({ ...unpivot, child }, alias);
    }

UnpivotColumns
  = columns:OneOrMoreNames alias:(AS? @Label)? { return alias === null ? { columns } : { columns, alias }; }
