// Which names stand for a secret. Names are compared by their words, so `newPassword` and `X-Api-Key` count, and
// `author` does not.

/** These count even at the end of a longer word, as in `PGPASSWORD` or `csrftoken`. */
const STEMS = 'password|passwd|passphrase|passcode|secret|token|authorization|cookie|credential';
/** These count wherever they stand in a name. A space stands for a break between words, which a name may leave out. */
const PHRASES =
  '(?:x?api|app|auth|access|account|priv(?:ate)?|secret|signing|encryption|hmac|ssh|master|subscription|session) ?key|' +
  'pass ?(?:word[a-z]{0,12}|phrase|code|hash|confirm)|pwd|pin ?code|auth ?(?:header|code)|sess(?:ion)? ?id|connect sid|' +
  'card ?number|credit ?card|mnemonic|identified by|jwt|bearer|t?otp|cvv|cvc|ssn';
/** These count only as the last word: `smtpPass` is a secret, and `authService` is none. */
const LAST_WORDS = 'pass|pw|auth|pin|sig|signature';

/** How a URL's authority, a JSON Web Token, a private key in PEM and an API key in a query begin. */
const NAMELESS = ':\\\\?/\\\\?/|eyJ|-----BEGIN |[?&]key=';

const USUAL = /* @__PURE__ */ (() =>
  new RegExp(`(?:${STEMS})s? | (?:${PHRASES})s? | (?:${LAST_WORDS}) (?:\\d+ )?$| [a-z]+sess(?:ion)?id `))();
/** `TokenExpiredError: …` is how a stack trace starts. */
const ERROR_CLASS = /[a-z](?:Error|Exception)$/;
const WORD = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\0-\x7f]+/g;
const ORDINARY_KEY = /^[\w$-]+$/;

/** Data can supply names without end, so the verdicts that are remembered are bounded in number and in size. */
const MAX_REMEMBERED = 2000;
export const MAX_NAME = 100;

export interface NameKind {
  readonly isSecret: boolean;
  /** It is safe to show and to assign as it is, which `__proto__` or a URL is not. */
  readonly isOrdinary: boolean;
}

/** The usual names of secrets, and those that the user has added. */
export class SecretNames {
  /** Finds the places in a text where a secret's name may stand, and the forms that need no name. */
  readonly hints: RegExp;
  readonly #added: RegExp | undefined;
  readonly #kinds = new Map<string, NameKind>();
  /** An added name that has no words, such as `$`, can only be matched as a whole. */
  readonly #addedAsWritten: readonly string[];

  constructor(added: readonly string[] = []) {
    const phrases = added.map((name) => wordsOf(name).join(' ?')).filter((phrase) => phrase !== '');
    this.#added = phrases.length > 0 ? new RegExp(` (?:${phrases.join('|')}) `) : undefined;
    this.#addedAsWritten = added;
    // In a text, the words of a name may also be joined by punctuation.
    const names = [STEMS, PHRASES, LAST_WORDS, ...phrases].join('|').replaceAll(' ', '[-_. ]');
    this.hints = new RegExp(`(${NAMELESS})|${names}`, 'gi');
  }

  isSecret(name: string): boolean {
    return this.kindOf(name).isSecret;
  }

  kindOf(name: string): NameKind {
    let kind = this.#kinds.get(name);
    if (kind !== undefined) return kind;
    const isSecret = this.#matches(name);
    if (name.length > MAX_NAME) return { isSecret, isOrdinary: false };
    kind = { isSecret, isOrdinary: ORDINARY_KEY.test(name) && !(name in Object.prototype) };
    if (this.#kinds.size >= MAX_REMEMBERED) this.#kinds.clear();
    this.#kinds.set(name, kind);
    return kind;
  }

  #matches(name: string): boolean {
    const words = ` ${wordsOf(name).join(' ')} `;
    if (this.#addedAsWritten.includes(name) || this.#added?.test(words)) return true;
    return USUAL.test(words) && !ERROR_CLASS.test(name);
  }
}

/** In lower case. No word holds a character that has a meaning in a regular expression. */
function wordsOf(name: string): string[] {
  return (name.match(WORD) ?? []).map((word) => word.toLowerCase());
}
