// `query |> operator`. Each operator gives a function of the query before it.
Pipes
  = steps:(&'|' '|>' _ @PipeOperator @SetOperations)+ organize:Organization { return [...steps.flat(), organize]; }

PipeOperator
  = steps:PipeSteps { return pipes.piped(steps, here()); }
  / PipeReshape
  / Sample
  / Join
  / operation:SetOperation { return (left) => ({ kind: 'setOperation', left, ...operation }); }
  / clauses:OrganizationClauses &{ return Object.values(clauses).some(Boolean); } {
      return pipes.organize(clauses, here());
    }
  / AS name:Label { return pipes.aliased(name, here()); }

PipeSteps
  = head:SelectHead windows:Windows? {
      return [{ kind: 'select', ...head, windows: queries.checkWindows(windows ?? []) }];
    }
  / EXTEND items:NamedExpression|1.., Comma| { return [{ kind: 'extend', items }]; }
  / SET @(name:Name '=' _ child:Expression { return pipes.assignment(name, child, here()); })|1.., Comma|
  / DROP columns:Label|1.., Comma| { return [{ kind: 'drop', columns }]; }
  / WHERE condition:Expression (Windows { throw pipes.windowAfterWhere(here()); })? {
      return [{ kind: 'where', condition }];
    }
  / AGGREGATE items:(!(GROUP BY) @NamedExpression|1.., Comma|)? keys:(GROUP BY @PipeKeys)?
    (&{ return items ?? keys; } / &(Terminator / '|>')) {
      return [pipes.aggregate(items ?? [], keys ?? [], here())];
    }

PipeKeys
  = @(PipeGroupingSets / PipeKey)|1.., Comma| PipeGroupingSets?

PipeGroupingSets = (AnalyticsStart / WITH RollupOrCube) { throw pipes.groupingSets(here()); }

PipeKey
  = child:Expression names:(!(GROUPING SETS / WITH RollupOrCube) @Alias)? {
      return names ? node({ kind: 'alias', child, names }) : child;
    }

PipeReshape
  = @Pivot (Unpivot { throw pipes.bothReshapes(here()); })?
  / @Unpivot (Pivot { throw pipes.bothReshapes(here()); })?
