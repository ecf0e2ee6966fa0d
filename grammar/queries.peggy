Query = tables:With? body:QueryBody { return tables ? tables(body) : body; }

With
  = WITH recursive:(RECURSIVE !(AS / Open))? tables:CommonTable|1.., Comma| {
      return queries.withTables(tables, recursive !== null, settings, here());
    }

CommonTable
  = name:Label columns:LabelList? maxRecursion:(MAX RECURSION LEVEL @Integer)? AS? Open query:Query Close {
      return node({ name, query, ...(columns && { columns }), ...(maxRecursion !== null && { maxRecursion }) });
    }

QueryBody = head:QueryPrimary rest:QueryRest { return rest(head); }

QueryRest
  = operations:SetOperations organize:Organization piped:Pipes? {
      return (head) => extend(head, [operations, organize, ...(piped ?? [])]);
    }

SetOperations = operations:SetOperation* { return (head) => queries.foldSetOperations(head, operations, settings); }

SetOperation
  = operator:(UNION { return 'union'; } / INTERSECT { return 'intersect'; } / (EXCEPT / MINUS) { return 'except'; })
    all:(ALL { return true; } / DISTINCT { return false; })? right:QueryPrimary {
      return node({ operator, all: all === true, right });
    }

QueryPrimary
  = head:SelectHead from:From? rest:SelectRest { return queries.select(head, from, rest, settings, here()); }
  / Open @Query Close
  / InlineTable
  / TABLE name:Name { return node({ kind: 'table', name }); }
  / FromFirst

FromFirst
  = from:From bodies:(SelectHead SelectRest Organization)* {
      return queries.fromFirst(from, bodies, settings, here());
    }

SelectHead
  = SELECT hints:Hints* distinct:Quantifier? items:NamedExpression|1.., Comma| Transform? {
      return { hints: hints.flat(), distinct: distinct === true, items };
    }

Transform = &{ return nextWord() === 'USING' || nextWord() === 'ROW'; } &ClauseStart Word { unsupported('TRANSFORM'); }

Hints = &'/' '/*+' _ @Hint|1.., Comma?| '*/' _

Hint = name:Identifier args:(Open @Expressions Close)? { return { name, args: args ?? [] }; }

SelectRest
  = views:LateralView* where:(WHERE @Expression)? groupBy:GroupBy? having:(HAVING @Expression)?
    early:Qualify? windows:Windows? late:(!{ return early; } @Qualify)? {
      return { views, where, groupBy, having, qualify: early ?? late, windows: windows ?? [] };
    }

Qualify = QUALIFY @Expression

Windows = WINDOW @(name:Label AS spec:WindowSpec { return node({ name, spec }); })|1.., Comma|

GroupBy
  = GROUP BY items:Grouping|1.., Comma| suffix:(
      &{ return items.every((item) => item.kind === 'expression'); }
      @(WITH kind:RollupOrCube { return { kind }; } / GroupingSets)
    )? {
      return suffix ? [queries.groupingOver(items, suffix)] : items;
    }

Grouping = Analytics / !AnalyticsStart child:Expression { return { kind: 'expression', child }; }

AnalyticsStart = (RollupOrCube / GROUPING SETS) Open

Analytics
  = kind:RollupOrCube Open sets:GroupingSet|1.., Comma| Close { return queries.rollupOrCube(kind, sets, here()); }
  / GroupingSets

RollupOrCube = ROLLUP { return 'rollup'; } / CUBE { return 'cube'; }

GroupingSets
  = GROUPING SETS Open sets:(
      nested:Analytics { return queries.setsOf(nested); } / !AnalyticsStart set:GroupingSet { return [set]; }
    )|1.., Comma| Close {
      return { kind: 'sets', sets: sets.flat() };
    }

GroupingSet = Open Close { return []; } / set:Expression { return set.kind === 'row' ? set.items : [set]; }

Organization = clauses:OrganizationClauses { return queries.organize(clauses, here()); }

OrganizationClauses
  = orderBy:(ORDER BY @SortItems)? clusterBy:(CLUSTER BY @Expressions)? distributeBy:(DISTRIBUTE BY @Expressions)?
    sortBy:(SORT BY @SortItems)? windows:Windows? limit:(LIMIT @(ALL { return 'all'; } / Expression))?
    skip:(OFFSET @Expression)? {
      return { orderBy, clusterBy, distributeBy, sortBy, windows, limit, offset: skip };
    }

SortItems = SortItem|1.., Comma|

SortItem
  = child:Expression descending:(ASC { return false; } / DESC { return true; })?
    nullsFirst:(NULLS @(FIRST { return true; } / LAST { return false; }))? {
      return { child, descending: descending === true, nullsFirst: nullsFirst ?? !descending };
    }

InlineTable
  = ValuesStart rows:Expressions alias:TableAlias? { return queries.aliased(queries.values(rows, here()), alias); }

ValuesStart = VALUES !(AfterOperand / ClauseStart)
