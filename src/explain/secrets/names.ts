// Which names and flags stand for a secret.
const SECRET_WORDS =
  / (?:pass(?:word|wd|phrase|code)?|pwd?|secret|token|credential|auth|authorization|bearer|cookie|jwt|otp|pin|cvv|dsn|salt|signature|sig|session ?(?:id)?|(?:api|access|private|secret|signing|encryption|license|master|ssh|account|app|client) ?key)s? |password|passwd|secret|apikey|(?:auth|access|api)token/;
/** The last word of a name that is about a secret, and holds none. */
const ABOUT_ONE =
  / (?:type|kind|name|label|title|text|message|error|hint|placeholder|prompt|field|header|prefix|pattern|url|uri|endpoint|path|file|dir|length|size|count|limit|index|timeout|ttl|expiry|ms|seconds|days|rounds|mode|method|provider|policy|enabled|required|stdin)s? $|^ (?:max|min|no|is|has|use|pass with) /;
/** To these, `-p` means something else. */
const HAS_OTHER_P = /(?:^|[\\/])(?:mkdir|cp|tsc|git|ps|patch|cargo|psql|pg_dump|read|mktemp|npm-run-all)$/;
/** So it does to these, until the program that they start is named. */
const STARTS_PROGRAM = /(?:^|[\\/])(?:node|npx|ssh|xargs)$/;
const PORT_OR_PATH =
  /^(?:(?:[\d.]+:)?\d{1,5}(?::\d{1,5})?(?:\/\w+)?|\.{0,2}\/[\w./-]*|\.|[\w./-]+\.(?:json|[cm]?[jt]s|ya?ml))$/;
/** One-letter flags for a password, by program. */
const SHORT_FLAGS: Record<string, string> = { "-a": "redis-cli", "-P": "sqlcmd", "-w": "ldapsearch" };

const wordsOf = (name: string): string =>
  ` ${name
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .replace(/[^a-z]+/gi, " ")
    .trim()
    .toLowerCase()} `;

/** A variable of the environment such as `STRIPE_KEY`. In code, a `sortKey` is too common. */
const KEY_VARIABLE = /^(?!\w*(?:PUBLIC|PRIMARY|FOREIGN|SORT|CACHE|STORAGE)_KEY)[A-Z\d_]+_KEY$/;

export const isSecretName = (name: string): boolean => KEY_VARIABLE.test(name) || SECRET_WORDS.test(wordsOf(name));

/** Stricter, for source text, where `tokenType` and `passwordLabel` are to stay readable. */
export const namesSecretValue = (name: string): boolean => isSecretName(name) && !ABOUT_ONE.test(wordsOf(name));

/** Whether a word of a command is or holds a password, given the words before it. */
export function isSecretArgument(before: string[], word: string): boolean {
  const flag = before.at(-1) ?? "";
  const isPassword = (text: string): boolean =>
    !PORT_OR_PATH.test(text) &&
    !before.some((each) => HAS_OTHER_P.test(each)) &&
    !STARTS_PROGRAM.test(before.findLast((each) => !each.startsWith("-")) ?? "");
  // A flag of one dash and only small letters is more likely a word, such as `-print`.
  if (/^-p./.test(word))
    return before.some((each) => /^-u|mysql|maria/.test(each)) || (/[^a-z-]/.test(word) && isPassword(word.slice(2)));
  if (word === "" || /^--?[a-z][\w-]*(?:=|$)/i.test(word)) return false;
  if (flag === "-p") return isPassword(word);
  if (/^(?:-[uU]|--user|--proxy-user)$/.test(flag)) return /^[^:]+:(?!\d+$)./.test(word);
  if (Object.hasOwn(SHORT_FLAGS, flag)) return before.some((each) => each.endsWith(SHORT_FLAGS[flag]!));
  return /^--?[a-z][\w.-]+$/i.test(flag) && namesSecretValue(flag);
}
