NamedExpression = child:Expression names:Alias? { return names ? node({ kind: 'alias', child, names }) : child; }

Alias
  = AS @(LabelList / name:Label { return [name]; })
  / !ClauseStart name:Label { return [name]; }
  / LabelList

Expressions = Expression|1.., Comma|

Expression = head:Conjunction tail:(OR @Conjunction)* {
    return tail.length > 0 ? node({ kind: 'or', args: [head, ...tail] }) : head;
  }

Conjunction = head:Negation tail:(AND @Negation)* {
    return tail.length > 0 ? node({ kind: 'and', args: [head, ...tail] }) : head;
  }

Negation
  = Not child:Negation { return node({ kind: 'not', child }); }
  / !Not value:Value predicate:Predicate? { return predicate ? predicate(value, here()) : value; }

Not = &{ return nextWord() === 'NOT'; } NOT !AfterOperand / &'!' '!' _

Predicate
  = &{ return expressions.PREDICATE_WORDS.has(nextWord()) || input[offset()] === '!'; }
    test:(IS @InfixNot? @IsTest / InfixNot? (Between / In / Like)) {
      const [not, build] = test;
      return (value, origin) => build(value, not !== null, origin);
    }

InfixNot = NOT / '!' _ { expressions.checkBangAsNot(settings, here()); }

IsTest
  = (NULL / UNKNOWN) { return expressions.isNull; }
  / value:Boolean { return expressions.isSameAs(value); }
  / DISTINCT FROM other:Value { return expressions.isDistinctFrom(other); }

Between = BETWEEN low:Value AND high:Value { return expressions.between(low, high); }

In = IN group:Group &{ return group.query || group.items.every((item) => item.kind !== 'alias'); } {
    return expressions.isIn(group);
  }

Like
  = (RLIKE / REGEXP) pattern:Value { return expressions.like('rlike', [pattern]); }
  / name:(LIKE { return 'like'; } / ILIKE { return 'ilike'; }) test:(
      all:LikeQuantifier Open patterns:Expression|.., Comma| Close {
        return expressions.likeEach(name, all, patterns, here());
      }
      / !LikeQuantifier pattern:Value escape:(ESCAPE @Escape)? {
        return expressions.like(name, escape ? [pattern, escape] : [pattern]);
      }
    ) { return test; }

LikeQuantifier = @(ALL { return true; } / (ANY / SOME) { return false; }) &'('

Escape = text:String { return literals.escapeCharacter(text, here()); }

// One flat list of operands, which `foldOperators` nests by precedence.
Value = head:Unary tail:(Operator Unary)* { return tail.length > 0 ? expressions.foldOperators(head, tail) : head; }

Operator "an operator"
  = &[-+*/%&|^<>=!] @$('<=>' / '<>' / '<<' / '>>>' / '>>' / '||' / '!' [=<>] / [<>=] '='? / [-|] !'>' / [+*/%&^]) _
  / &{ return nextWord() === 'DIV'; } DIV !AfterOperand { return 'div'; }

Unary
  = head:Primary tail:(&PostfixStart @Postfix)* { return extend(head, tail); }
  / operator:[-+~] _ child:Unary { return expressions.unary(operator, child, here()); }
  / NoExpression

NoExpression "an expression" = &{ return false; }

PostfixStart = [.[:] / &{ return nextWord() === 'COLLATE'; }

Postfix
  = Dot name:FieldName { return expressions.field(name, here()); }
  / '[' _ index:Value ']' _ { return expressions.postfix({ kind: 'subscript', index }, here()); }
  / '::' _ type:Type { return expressions.postfix({ kind: 'cast', type, try: false }, here()); }
  / ':' _ first:(name:Identifier { return { name }; } / PathBracket)
    rest:(Dot name:Identifier { return { name }; } / PathBracket)* {
      return expressions.variantPath([first, ...rest], here());
    }
  / COLLATE !ClauseStart Identifier { unsupported('collations'); }

PathBracket = '[' _ @(key:String { return { key }; } / index:$[0-9]+ _ { return { index }; }) ']' _

Primary
  = Literal
  / Parenthesized
  / Case
  / KeywordCall
  / !(CaseStart / KeywordCallStart) @Reference
  / '*' _ except:StarExcept { return node({ kind: 'star', qualifier: [], except }); }
  / Parameter

Parameter
  = ':' _ name:Identifier { return parameter(here(), name); }
  / '?' _ { return parameter(here()); }

StarExcept = names:(EXCEPT @NameList)? { return names ?? []; }

// Everything else that starts with a name.
Reference
  = name:FieldName|1.., &'.' Dot| rest:(
      &'(' @Call
      / &'.' Dot '*' _ except:StarExcept { return (qualifier) => ({ kind: 'star', qualifier, except }); }
      / &{ return name.length === 1; } @(Lambda / TypedLiteral)
    )? {
      return node(rest ? rest(name) : { kind: 'column', name });
    }

FieldName = name:QuotedClause { return names.singlePart(name, here()); } / Identifier

Lambda = &'-' '->' _ body:Expression { return (parameters) => ({ kind: 'lambda', parameters, body }); }

// A subquery, an expression, a row, or the parameters of a lambda.
Parenthesized
  = group:Group &{ return group.query || group.items.length > 1 || group.items[0].kind !== 'alias'; }
    lambda:(&{ return expressions.parameterNames(group); } @Lambda)? {
      if (lambda) return node(lambda(expressions.parameterNames(group)));
      if (group.query) return node({ kind: 'scalarSubquery', query: group.query });
      if (group.items.length > 1) return node({ kind: 'row', items: group.items });
      return expressions.inParentheses(group.items[0], here());
    }

// Gives `{ query }` or `{ items }`. In `((SELECT 1) UNION …)` the first operand turns out to start a query.
Group
  = Open @(
      &QueryStart query:Query { return { query }; }
      / !QueryStart first:NamedExpression @(
          &{ return first.kind === 'scalarSubquery'; } &(ClauseStart / '|>') rest:QueryRest {
            return { query: rest(first.query) };
          }
          / rest:(Comma @NamedExpression)* { return { items: [first, ...rest] }; }
        )
    ) Close

CaseStart = &{ return nextWord() === 'CASE'; } CASE !(AfterOperand / '*')

Case
  = CaseStart subject:(!WHEN @Expression)? branches:(WHEN @Expression THEN @Expression)+
    otherwise:(ELSE @Expression)? END {
      return expressions.caseWhen(subject, branches, otherwise ?? undefined, here());
    }
