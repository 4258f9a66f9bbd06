// Tells which of an application's statements would begin or end a transaction.
import { ISOLATIONS, type Isolation } from '../settings.js';
import type { DialectName } from './adapter.js';

/** `'other'` ends the transaction in a way that cannot be turned into joining it. */
export type Control = 'begin' | 'commit' | 'rollback' | 'other';

const MODES = String.raw`(?:[\s,]+(?:work|transaction|isolation|level|serializable|repeatable|read|(?:un)?committed|write|only|not|deferrable|deferred|immediate|exclusive|with|consistent|snapshot))*`;
const BEGIN = new RegExp(`^(?:begin|start\\s+transaction)${MODES}$`, 'i');
const END = /^(?:(commit|end)|rollback|abort)(?:\s+(?:work|transaction))?$/i;
const OTHER_END = /^(?:commit\b|rollback\b(?!(?:\s+(?:work|transaction))?\s+to\b)|prepare\s+transaction\b)/i;
/** MySQL commits the transaction before each of these. */
const IMPLICIT_COMMIT =
  /^(?:(?:create|drop)\b(?!(?:\s+or\s+replace)?\s+temporary\b|\s+prepare\b)|(?:alter|truncate|rename|grant|revoke|flush|optimize|repair)\b|(?:lock|analyze|check)\s+tables?\b)/i;
/** Nearly every statement is let through by this alone. */
const PLAIN = /^\s*(?:select|insert|update|delete|with)\b[^;]*;?\s*$/i;

/** Finds where a comment, a string or a quoted name starts. */
const OPENING: Record<DialectName, RegExp> = {
  postgres: /--|\/\*|\be'|['"]|(?<![\w$])\$(?:[a-z_]\w*)?\$/gi,
  mysql: /--(?=\s)|#|\/\*|['"`]/g,
  sqlite: /--|\/\*|['"`]/g,
};
const CLOSING: Readonly<Record<string, string>> = { '--': '\n', '#': '\n', '/*': '*/', "e'": "'", "E'": "'" };

export function controlOf(sql: unknown, dialect: DialectName): Control | undefined {
  if (typeof sql !== 'string' || PLAIN.test(sql)) return undefined;
  const statements = withoutQuotedText(sql, dialect)
    .split(';')
    .map((statement) => statement.trim())
    .filter(Boolean);
  const [first = ''] = statements;
  if (statements.length === 1 && BEGIN.test(first)) return 'begin';
  const end = statements.length === 1 && END.exec(first);
  if (end) return end[1] ? 'commit' : 'rollback';
  const ends = (statement: string): boolean =>
    BEGIN.test(statement) || OTHER_END.test(statement) || (dialect === 'mysql' && IMPLICIT_COMMIT.test(statement));
  return statements.some(ends) ? 'other' : undefined;
}

/** The level that a text such as `BEGIN ISOLATION LEVEL SERIALIZABLE` or `RepeatableRead` names. */
export function isolationIn(text: unknown): Isolation | undefined {
  const letters = typeof text === 'string' ? text.toLowerCase().replace(/\s/g, '') : '';
  return ISOLATIONS.find((level) => letters.includes(level.replace(' ', '')));
}

function withoutQuotedText(sql: string, dialect: DialectName): string {
  const opening = OPENING[dialect];
  let rest = '';
  let position = 0;
  for (;;) {
    opening.lastIndex = position;
    const match = opening.exec(sql);
    if (!match) return rest + sql.slice(position);
    const [mark] = match;
    const closing = CLOSING[mark] ?? mark;
    const hasEscapes = dialect === 'mysql' ? mark === "'" || mark === '"' : /^e'$/i.test(mark);
    rest += `${sql.slice(position, match.index)} `;
    position = match.index + mark.length;
    while (position < sql.length && !sql.startsWith(closing, position)) {
      position += hasEscapes && sql[position] === '\\' ? 2 : 1;
    }
    position += closing.length;
  }
}
