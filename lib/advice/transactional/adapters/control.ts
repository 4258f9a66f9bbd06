// Tells which of an application's statements would begin or end a transaction.
import { ISOLATIONS, type Isolation } from '../settings.js';
import type { DialectName } from './adapter.js';

/** `'mode'` prepares a `BEGIN` in MySQL. `'other'` ends the transaction in a way that cannot be turned into joining it. */
export type Control = 'mode' | 'begin' | 'commit' | 'rollback' | 'other';

const MODES = String.raw`(?:[\s,]+(?:work|transaction|isolation|level|serializable|repeatable|read|(?:un)?committed|write|only|not|deferrable|deferred|immediate|exclusive|with|consistent|snapshot))*`;
const BEGIN = new RegExp(`^(?:begin|start\\s+transaction)${MODES}$`, 'i');
const SET_MODE = new RegExp(`^set\\s+transaction${MODES}$`, 'i');
const END = /^(?:(commit|end)|rollback|abort)(?:\s+(?:work|transaction))?$/i;
const OTHER_END = /^(?:commit\b|rollback\b(?!(?:\s+(?:work|transaction))?\s+to\b)|prepare\s+transaction\b)/i;
/** `END` also closes the body of a function that starts with `BEGIN ATOMIC`. */
const POSTGRES_END = /^(?:end|abort)\b/i;
/** MySQL runs what stands in a comment that starts like this. */
const CODE_COMMENT = /\/\*M?!\d*/g;
/** MySQL commits the transaction before each of these. */
const IMPLICIT_COMMIT =
  /^(?:(?:create|drop)\b(?!(?:\s+or\s+replace)?\s+temporary\b|\s+prepare\b)|(?:alter|truncate|rename|grant|revoke|flush|optimize|repair)\b|(?:lock|analyze|check)\s+tables?\b|set\s+(?:session\s+|@@(?:session\.)?)?autocommit\b)/i;
/** Nearly every statement is let through by this alone. */
const PLAIN = /^\s*(?:select|insert|update|delete|with)\b[^;]*;?\s*$/i;

const SESSION_CHANGE =
  /^\s*(?:listen|set(?!\s+(?:local|transaction|constraints)\b)|create\s+temp(?:orary)?)\b|\b(?:pg_(?:try_)?advisory_lock(?:_shared)?|get_lock)\s*\(/i;

/** Finds where a comment, a string or a quoted name starts. */
const OPENING: Record<DialectName, RegExp> = {
  postgres: /--|\/\*|\be'|['"]|(?<![\w$])\$(?:[a-z_]\w*)?\$/gi,
  mysql: /--(?=\s)|#|\/\*|['"`]/g,
  sqlite: /--|\/\*|['"`]/g,
};
const CLOSING: Readonly<Record<string, string>> = { '--': '\n', '#': '\n', '/*': '*/', "e'": "'", "E'": "'" };

export function controlOf(sql: unknown, dialect: DialectName): Control | undefined {
  if (typeof sql !== 'string' || PLAIN.test(sql)) return undefined;
  const code = withoutQuotedText(dialect === 'mysql' ? sql.replace(CODE_COMMENT, ' ') : sql, dialect);
  const statements = code
    .split(';')
    .map((statement) => statement.trim())
    .filter(Boolean);
  const [first = ''] = statements;
  if (statements.length === 1 && BEGIN.test(first)) return 'begin';
  if (statements.length === 1 && dialect === 'mysql' && SET_MODE.test(first)) return 'mode';
  const end = statements.length === 1 && END.exec(first);
  if (end) return end[1] ? 'commit' : 'rollback';
  const ends = [BEGIN, OTHER_END];
  if (dialect === 'mysql') ends.push(IMPLICIT_COMMIT);
  if (dialect === 'postgres' && !/\bbegin\s+atomic\b/i.test(code)) ends.push(POSTGRES_END);
  return statements.some((statement) => ends.some((form) => form.test(statement))) ? 'other' : undefined;
}

/** In MySQL, a procedure can commit or roll back its caller's transaction. */
export function callsProcedure(sql: unknown, dialect: DialectName): boolean {
  if (dialect !== 'mysql' || typeof sql !== 'string' || PLAIN.test(sql)) return false;
  return /(?:^|;)\s*call\b/i.test(withoutQuotedText(sql, dialect));
}

/** Whether the statement leaves something on its connection that outlasts the transaction. */
export function changesSession(sql: unknown): boolean {
  return typeof sql === 'string' && SESSION_CHANGE.test(sql);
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
