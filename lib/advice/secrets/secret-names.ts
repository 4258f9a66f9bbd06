// Which names stand for a secret. Names are compared by their words, so `newPassword` and `X-Api-Key` count, and
// `author` does not.
import { NativeMap, NativeRegExp, exec, execFrom, maps, toLowerCase } from '../../support/primordials.js';

/** These count even at the end of a longer word, as in `PGPASSWORD` or `csrftoken`. */
const STEMS = 'password|passwd|passphrase|passcode|secret|token|authorization|cookie|credential';
/** These count wherever they stand in a name. A space stands for a break between words, which a name may leave out. */
const PHRASES =
  '(?:api|access|private|signing|encryption|master|subscription|session) ?key|sess(?:ion)? ?id|' +
  'card ?number|credit ?card|jwt|bearer|t?otp|cvv|cvc|ssn';
/** These count only as the last word: `smtpPass` is a secret, and `authService` is none. */
const LAST_WORDS = 'pass|pwd|auth|pin|sig|signature';

/** How a URL's authority, a JSON Web Token and a private key in PEM begin. */
const NAMELESS = ':\\\\?/\\\\?/|eyJ|-----BEGIN ';

const USUAL = /* @__PURE__ */ (() =>
  new RegExp(`(?:${STEMS})s? | (?:${PHRASES})s? | (?:${LAST_WORDS}) (?:\\d+ )?$| [a-z]+sess(?:ion)?id `))();
/** `TokenExpiredError: …` is how a stack trace starts. */
const ERROR_CLASS = /[a-z](?:Error|Exception)$/;
const WORD = /[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\0-\x7f]+/g;
const ORDINARY_KEY = /^[\w$-]+$/;
const INHERITED = Object.prototype;

/** Data can supply names without end, so the verdicts that are remembered are bounded in number and in size. */
const MAX_REMEMBERED = 2000;
export const MAX_NAME = 100;

/** An `'ordinary'` name is safe to show and to assign as it is. An `'unusual'` one, such as `__proto__`, may not be. */
export type NameKind = 'secret' | 'ordinary' | 'unusual';

/** The usual names of secrets, and those that the user has added. */
export class SecretNames {
  /** Finds the places in a text where a secret's name may stand, and the forms that need no name. */
  readonly hints: RegExp;
  readonly #added: RegExp | undefined;
  readonly #kinds = new NativeMap<string, NameKind>();
  /** An added name that has no words, such as `$`, can only be matched as a whole. */
  readonly #wordless = new NativeMap<string, true>();

  constructor(added: readonly string[] = []) {
    let phrases = '';
    for (let index = 0; index < added.length; index++) {
      const phrase = joinWords(added[index], ' ?');
      if (phrase === '') maps.set(this.#wordless, added[index], true);
      else phrases += `|${phrase}`;
    }
    this.#added = phrases === '' ? undefined : new NativeRegExp(` (?:(?!)${phrases}) `);
    const names = withSeparators(`${STEMS}|${PHRASES}|${LAST_WORDS}${phrases}`);
    this.hints = new NativeRegExp(`(${NAMELESS})|${names}`, 'gi');
  }

  isSecret(name: string): boolean {
    return this.kindOf(name) === 'secret';
  }

  kindOf(name: string): NameKind {
    let kind = maps.get(this.#kinds, name);
    if (kind !== undefined) return kind;
    if (name.length > MAX_NAME) return this.#matches(name) ? 'secret' : 'unusual';
    kind = this.#matches(name) ? 'secret' : exec(ORDINARY_KEY, name) && !(name in INHERITED) ? 'ordinary' : 'unusual';
    if (maps.size(this.#kinds) >= MAX_REMEMBERED) maps.clear(this.#kinds);
    maps.set(this.#kinds, name, kind);
    return kind;
  }

  #matches(name: string): boolean {
    const words = ` ${joinWords(name, ' ')} `;
    if (maps.has(this.#wordless, name) || (this.#added && exec(this.#added, words))) return true;
    return exec(USUAL, words) !== null && !exec(ERROR_CLASS, name);
  }
}

/** In lower case. No word holds a character that has a meaning in a regular expression. */
function joinWords(name: string, separator: string): string {
  let words = '';
  for (let word = execFrom(WORD, name, 0); word; word = exec(WORD, name)) {
    words += (words === '' ? '' : separator) + toLowerCase(word[0]);
  }
  return words;
}

/** In a text, the words of a name may also be joined by punctuation. */
function withSeparators(phrases: string): string {
  let result = '';
  for (let index = 0; index < phrases.length; index++) result += phrases[index] === ' ' ? '[-_. ]' : phrases[index];
  return result;
}
