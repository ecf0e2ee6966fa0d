// Whether a word is a keyword or a name depends on what follows it. These rules decide, from a few tokens at most.

Terminator = [,;)\]] / !.

// What cannot start an expression, but can follow one. After it, NOT, CASE or VALUES is a column.
AfterOperand
  = Terminator
  / [=<>/%&|^\[] / '!=' / '::' / '->' / '.' ![0-9]
  / &{ return ['AS', 'FROM', 'AND', 'OR', 'IS', 'IN'].includes(nextWord()); } Word _ !(Terminator / Open / FROM)

QueryStart
  = &{ return nextWord() === 'SELECT'; } Word _ !Terminator
  / &{ return ['WITH', 'FROM', 'TABLE', 'VALUES'].includes(nextWord()); } Word _ !(AfterOperand / '*')

// The start of a clause, where an alias without AS could also stand.
ClauseStart
  = &{ return queries.CLAUSE_WORDS.has(nextWord()); }
    ( (GROUP / ORDER / SORT / CLUSTER / DISTRIBUTE) BY
    / LATERAL VIEW
    / WINDOW Identifier AS
    / (PIVOT / TABLESAMPLE) Open
    / UNPIVOT (Open / INCLUDE / EXCLUDE)
    / INSERT (INTO / OVERWRITE)
    / USING String
    / ROW FORMAT
    / FROM !(Terminator / FROM !{ return queries.CLAUSE_WORDS.has(nextWord()); } Identifier)
    / (SELECT / WHERE / HAVING / QUALIFY / LIMIT / OFFSET / FOR / UNION / INTERSECT / EXCEPT / MINUS)
      !(Terminator / FROM !AfterOperand)
    )

// DISTINCT gives true, and ALL false.
Quantifier
  = &{ return nextWord() === 'DISTINCT' || nextWord() === 'ALL'; } word:Word _ !AfterOperand {
      return word.length > 3;
    }
