_ "whitespace" = (Space+ / &[-/] Comment)*

Space = [ \t\n\r\f\v\u00a0\u1680\u2000-\u200a\u2028\u202f\u205f\u3000\ufeff]

Comment = ('--' ('\\\n' / [^\r\n])* / BlockComment) { commentStarts.set(range().end, offset()); }

// `/*+` opens a hint.
BlockComment
  = '/*' !'+' ([^*/]+ / BlockComment / !'*/' .)* closed:'*/'? {
      if (!closed) throw errors.unclosedComment(here());
    }

EndOfInput "the end of the statement" = !.

Comma = ',' _
Dot = '.' _
Open = '(' _
Close = ')' _

Word = $[A-Za-z0-9_]+
WordEnd = ![A-Za-z0-9_] _

Identifier "a name"
  = !(&[0-9] Number) @Word _
  / @QuotedName _
  / &'"' &{ return literals.doubleQuotesName(settings); } text:QuotedString _ {
      return text.slice(1, -1).replaceAll('""', '"');
    }

QuotedName = '`' name:$([^`]+ / '``')* '`' { return name.replaceAll('``', '`'); }

// A name in a place where no minus can follow, so that `my-table` gets a better error than a syntax error.
Label
  = name:QuotedClause { return names.singlePart(name, here()); }
  / name:Identifier rest:(&'-' '-' _ Identifier)* {
      if (rest.length > 0) throw errors.invalidIdentifier(here());
      return name;
    }

Name
  = ClauseWord !(Open Label Identifier) head:ClauseArgument tail:(Dot @NamePart)* { return head.concat(...tail); }
  / !(ClauseWord !(Open Label Identifier)) parts:NamePart|1.., Dot| { return parts.flat(); }

NamePart = QuotedClause / Label

// `IDENTIFIER(text)` is the name in that text. Any constant can give a whole name, and strings can give any part.
ClauseWord = &{ return nextWord() === 'IDENTIFIER'; } Word _ &'('

ClauseArgument
  = QuotedArgument
  / Open @(text:Expression { return nameIn(text); }) Close

QuotedClause = ClauseWord @QuotedArgument

QuotedArgument
  = Open parts:(text:String { return literals.stringLiteral(text, here()); } / Parameter)+ Close {
      return nameIn(parts.length > 1 ? node({ kind: 'call', name: ['concat'], args: parts }) : parts[0]);
    }

NameList = Open @Name|1.., Comma| Close
LabelList = Open @Label|1.., Comma| Close

Number "a number"
  = digits:$(([0-9]+ ('.' [0-9]*)? / '.' [0-9]+) ([Ee] [+-]? [0-9]+)?) suffix:$([Bb] [Dd] / [LSYDFlsydf])? WordEnd {
      return { digits, suffix: suffix.toUpperCase() };
    }

Integer "an integer" = digits:$[0-9]+ WordEnd { return Number(digits); }

// Literals that follow each other are one string.
String "a string" = parts:(@StringPart _)+ { return parts.join(''); }

StringPart
  = !('"' &{ return literals.doubleQuotesName(settings); }) text:QuotedString {
      return literals.unescapeString(text, settings);
    }

QuotedString
  = $("'" ([^'\\]+ / '\\' . / "''")* "'")
  / $('"' ([^"\\]+ / '\\' . / '""')* '"')
  / $([Rr] ("'" [^']* "'" / '"' [^"]* '"'))
