// Credentials that can be told by their shape. Each pattern matches just the part to hide.
const PREFIXED = [
  /(?:AKIA|ASIA|ABIA|ACCA)[A-Z\d]{16}/, // AWS
  /gh[pousr]_[A-Za-z\d]{20,}|github_pat_\w{20,}|gl(?:pat|ptt|dt|rt|cbt)-[\w.-]{20,}/, // GitHub, GitLab
  /x(?:ox[a-z]|app)-[A-Za-z\d-]{10,}/, // Slack
  /[sr]k_(?:live|test|prod)_[A-Za-z\d]{10,}|whsec_[A-Za-z\d+/=]{16,}/, // Stripe
  /npm_[A-Za-z\d]{30,}|pypi-AgE[\w-]{30,}|dckr_pat_[\w-]{20,}/, // Registries
  /AIza[\w-]{30,}|ya29\.[\w.-]{20,}|GOCSPX-[\w-]{20,}|1\/\/0[\w-]{40,}/, // Google
  /sk-(?:ant|proj|svcacct|admin)-[\w-]{20,}|sk-[A-Za-z\d]{32,}|hf_[A-Za-z]{30,}/, // Model providers
  /SG\.[\w-]{16,}\.[\w-]{16,}|SK[\da-f]{32}|key-[\da-f]{32}/, // SendGrid, Twilio, Mailgun
  /shp(?:at|ca|pa|ss)_[\da-f]{32}|do[opr]_v1_[\da-f]{64}|hv[sb]\.[\w-]{24,}|AGE-SECRET-KEY-1\w{50,}/, // Shopify, DigitalOcean, Vault, age
  /\d{8,10}:AA[\w-]{30,}/, // Telegram
  /eyJ[\w-]{10,}\.[\w.-]*/, // JWT
];

export const TOKENS = [
  new RegExp(String.raw`(?:(?<![A-Za-z\d-])|(?<=\\[nt]))(?:${PREFIXED.map(({ source }) => source).join("|")})`, "g"),
  /(?<=hooks\.slack\.com\/(?:services|workflows|triggers)\/|discord(?:app)?\.com\/api\/webhooks\/)[\w/-]{16,}/g,
  // Not a word of a sentence, as in "Basic arithmetic".
  /(?<=\b(?:Bearer|Basic) )(?![A-Z]?[a-z]{1,14}(?![\w.~+/=-]))[\w.~+/=-]{8,}/g,
  // The password of an address may hold a raw `@` or `/`, but is no port.
  /(?<=:\/\/[^\s/:"'`]{0,200}:)(?!\d+[/?#]|\$\{[^}]*\}@)[^\s"'`]{1,200}(?=@[\w[$])/g,
  /(?<=:\/\/)[\w-]{20,200}(?=@\w)/g,
  /(?<=\w:)[^\s:"'`]{1,200}(?=@(?:tcp|unix)\()|(?<=jdbc:oracle:\w{1,8}:\w{1,60}\/)[^\s@]{1,200}(?=@)/g,
];

/** The body of a private key. One without an end goes as far as it looks like one. */
export const KEY_BLOCK =
  /(?<=-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----)(?:(?:(?!-----)[^]){1,20000}(?=-----END )|(?:\s|\\n)+[A-Za-z\d+/=]{16}(?:[A-Za-z\d+/=\s]|\\n){0,20000})/g;
