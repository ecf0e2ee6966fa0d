Call
  = Open distinct:Quantifier? args:Argument|.., Comma| Close modifiers:Modifiers {
      return (name) => ({ kind: 'call', name, args, ...(distinct && { distinct }), ...modifiers });
    }

Argument
  = name:ArgumentName child:Expression { return node({ kind: 'namedArgument', name, child }); }
  / !ArgumentName @Expression

ArgumentName = @Identifier &'=' '=>' _

Modifiers
  = withinGroup:(WITHIN GROUP Open ORDER BY @SortItems Close)?
    filter:(FILTER Open WHERE @Expression Close)?
    ignoreNulls:(@(IGNORE { return true; } / RESPECT { return false; }) NULLS)?
    over:(OVER !ClauseStart @WindowSpec)? {
      return {
        ...(withinGroup && { withinGroup }),
        ...(filter && { filter }),
        ...(ignoreNulls !== null && { ignoreNulls }),
        ...(over !== null && { over }),
      };
    }

KeywordCallStart = &{ return expressions.KEYWORD_CALLS.has(nextWord()); } Word _ '('

// Functions with a syntax of their own. Most can also be called with commas, so both forms share the first argument.
KeywordCall
  = &KeywordCallStart form:KeywordCallName @(
      &{ return form.syntax === 'cast'; } Open child:Expression AS type:Type Close {
        return { kind: 'cast', child, type, try: form.name === 'try_cast', origin: form.to(here()) };
      }
      / &{ return form.syntax === 'exists'; } group:Group { return expressions.exists(group, form.to(here())); }
      / &{ return form.syntax === 'identifier'; } name:ClauseArgument call:Call? {
        return { ...(call ? call(name) : { kind: 'column', name }), origin: form.to(here()) };
      }
      / Open call:(
          &{ return form.syntax === 'struct'; } args:NamedExpression|.., Comma| { return { args }; }
          / &{ return form.syntax === 'first'; } @FirstArguments
          / &{ return form.syntax === 'extract'; } @ExtractArguments
          / &{ return form.syntax === 'substring'; } @SubstringArguments
          / &{ return form.syntax === 'position'; } @PositionArguments
          / &{ return form.syntax === 'overlay'; } @OverlayArguments
          / &{ return form.syntax === 'trim'; } @TrimArguments
          / &{ return form.syntax.startsWith('timestamp'); } args:Argument|.., Comma| {
            return expressions.withUnit(form, args);
          }
        ) Close modifiers:Modifiers {
        return { kind: 'call', name: [form.name], ...call, ...modifiers, origin: form.to(here()) };
      }
    )

KeywordCallName = name:Word _ { return expressions.keywordCall(name, here()); }

MoreArguments = (Comma @Argument)*

NoArguments = &')' { return { args: [] }; }

FirstArguments
  = distinct:Quantifier? args:Argument|.., Comma| ignoreNulls:(IGNORE NULLS)? {
      return { args, ...(distinct && { distinct }), ...(ignoreNulls && { ignoreNulls: true }) };
    }

ExtractArguments
  = field:ExtractField source:Value { return { args: [field, source] }; }
  / !ExtractField args:Argument|.., Comma| { return { args }; }

ExtractField = @(field:Identifier { return literals.stringLiteral(field, here()); }) FROM

SubstringArguments
  = text:Argument @(
      FROM start:Value length:((FOR / Comma) @Value)? {
        return { name: ['substring'], args: length ? [text, start, length] : [text, start] };
      }
      / rest:MoreArguments length:(FOR @Value)? { return { args: [text, ...rest, ...(length ? [length] : [])] }; }
    )
  / NoArguments

// The first argument is no predicate, or `a IN (b)` would be one.
PositionArguments
  = part:Value @(
      IN text:Value { return { name: ['locate'], args: [part, text] }; }
      / rest:MoreArguments { return { args: [part, ...rest] }; }
    )
  / NoArguments

OverlayArguments
  = text:Argument rest:(
      PLACING part:Value FROM start:Value length:(FOR @Value)? {
        return [part, start, ...(length ? [length] : [])];
      }
      / MoreArguments
    ) { return { args: [text, ...rest] }; }
  / NoArguments

TrimArguments
  = name:TrimSide? @(
      TrimFrom text:Value { return expressions.trim(name, text); }
      / !TrimFrom first:Argument @(
          FROM text:Value { return expressions.trim(name, text, first); }
          / !{ return name; } rest:MoreArguments { return { args: [first, ...rest] }; }
        )
    )
  / NoArguments

TrimFrom = FROM !AfterOperand

TrimSide
  = @(BOTH { return 'trim'; } / LEADING { return 'ltrim'; } / TRAILING { return 'rtrim'; }) (&FROM / !AfterOperand)

WindowSpec
  = Label
  / Open @Label Close
  / Open partitionBy:((PARTITION / DISTRIBUTE / CLUSTER) BY @Expressions)? orderBy:((ORDER / SORT) BY @SortItems)?
    frame:Frame? Close {
      return { partitionBy: partitionBy ?? [], orderBy: orderBy ?? [], ...(frame && { frame }) };
    }

Frame
  = unit:(ROWS { return 'rows'; } / RANGE { return 'range'; }) @(
      BETWEEN start:FrameBound AND end:FrameBound { return { unit, start, end }; }
      / !BETWEEN start:FrameBound { return { unit, start, end: { kind: 'currentRow' } }; }
    )

FrameBound
  = UNBOUNDED kind:(PRECEDING { return 'unboundedPreceding'; } / FOLLOWING { return 'unboundedFollowing'; }) {
      return { kind };
    }
  / CURRENT ROW { return { kind: 'currentRow' }; }
  / distance:Expression kind:(PRECEDING { return 'preceding'; } / FOLLOWING { return 'following'; }) {
      return { kind, offset: distance };
    }
