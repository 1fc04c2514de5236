// Every word by which a name is judged. docs/redaction.md has the same lists, in short.

/**
 * How much a name hides. Booleans, null and empty text always stay.
 *
 * - `all`: the whole value.
 * - `scalars`: text and numbers, and the text inside an object.
 * - `contents`: text, also inside an object.
 * - `text`: text, also in a list. An object is walked.
 */
export type Secrecy = 'all' | 'scalars' | 'contents' | 'text'

/** A name that ends in one of these hides `all`, wherever its words begin. */
export const ENDINGS =
  'password passwd secret token authorization cookie api-key private-key secret-key secret-access-key'

const KEY_KINDS =
  'access account admin aes app auth cipher client crypto decryption encryption hmac jwt license master role session shared sign signing ssh ssl subscription tls webhook'

/** These count only as the last whole words of a name. */
export const LAST_WORDS: Readonly<Record<Exclude<Secrecy, 'all'>, string>> = {
  scalars: 'pass-phrase passcode passwordhash otp totp cvv cvc',
  contents: `passwords secrets cookies credential credentials creds api-keys private-keys secret-keys recovery-codes backup-codes code-verifier client-assertion mnemonic seed-phrase connect-sid securestring ${KEY_KINDS.replace(/\w+/g, '$&-key')}`,
  text: 'pass pwd pw auth tokens jwt bearer dbpass userpass keypass storepass requirepass masterauth sshpass amz-signature goog-signature',
}

/** Secret only as a parameter, `sig=…`: as fields they are mostly a function's or an e-mail's. */
export const SIGNATURES = 'sig signature'

/** Words that may follow a secret's name and still mean the secret: `passwordHash`, `SECRET_KEY_BASE`. */
export const FORMS =
  'hash digest confirm confirmation again repeat plain plaintext raw new old value string binary header base pem hex code'

/** Words that may follow a secret's name and only say which one it is: `dbPasswordProd`, and the `v` of `apiKeyV2`. */
export const VARIANTS =
  'prod production prd live staging stage stg preprod dev development test testing qa uat sandbox local ci v primary secondary replica readonly'

/** Before `token`, these make it a cursor or an idempotency key. */
export const HARMLESS_TOKENS =
  'page paging pagination next nextforward nextbackward nextsync continuation continue cursor marker scroll skip delta starting sequence idempotency idempotence idempotent dedup dedupe deduplication clientrequest'

/** Unless one of these is in the name too. Facebook's page token is a credential. */
export const CREDENTIAL_WORDS =
  'access api auth refresh secret session fb facebook instagram messenger meta ig admin invite login reset status verify'

/** A number is no secret under `msToFirstToken`, `costPerToken` or `maxToken`. The words are parted by spaces. */
export const MEASUREMENT =
  /(?:\w per (?:input |output )?|\b(?:ms|millis|milliseconds|secs?|seconds|minutes|hours|days|time|latency|duration|delay|wait|elapsed) (?:to|until|since|before|after|between|for|first|last) (?:\w+ )?|^(?:max|min|avg|total|num|count) )token$/

/** A language model's tokens. */
export const COUNT = /(?:max|min|total|input|output|prompt|completion|reasoning|cached|num|used|remaining)tokens$/

/** In a variable's name, any word may follow these: `DB_PASSWORD_REPLICA`. */
export const QUALIFIED = 'password passwd passphrase pass pwd secret token key credentials'

/** Unless it describes the secret: `JWT_SECRET_FILE`. */
export const DESCRIPTIONS = `file filename path dir directory location url uri endpoint host port domain arn ref source store provider backend
  manager region vault name names id ids label prefix suffix field param type kind format encoding alg algo algorithm method mode
  version ttl timeout lifetime life expiry expires expiration age duration interval period window validity leeway time at date ms
  secs seconds minutes hours days length len size bytes bits min max limit count rounds cost iterations attempts retries rate
  threshold policy pattern regex rules strength complexity issuer audience scope scopes separator delimiter template subject
  message rotation usage cache symbol decimals address through`

/** Any other variable that ends in `_KEY` is a vendor's: `MAILER_SERVICE_KEY`. */
export const HARMLESS_KEYS = `public publishable site partition sort range row shard foreign unique composite index lookup join group cache
  lock queue routing binding object idempotency dedup message metadata context config setting flag feature translation locale
  state project issue tag hot shortcut dup duplicate`

/** Inside a secret object, these say whose it is or what kind. */
export const IDENTITY =
  /^(?:user|username|name|login|email|id|type|kind|scopes?|provider|method|source|region|host|domain|path|url|uri|expir[a-z]+|at|samesite)$/i

/** Names that have digits, as `hunter2` is not one. */
export const NUMBERED =
  /(?<![a-z])(?:address|addr|line|street|phone|tel|email|name|field|col|column|option|custom|attr|param|level|step|answer|question|ip|ipv|sha|md|crc|utf|base|iso|oauth|auth|http|ec|[bsv])\d{1,3}(?!\d)|2fa|i18n|k8s/gi

/** What programs say about a secret. */
export const REMARKS = `no non not none yes ok on off set unset reset valid invalid incorrect active inactive known unknown available
  unavailable empty blank absent present found sent hidden optional wrong bad weak strong too short long stale mismatch timeout
  error exception failure success forbidden string number boolean object text varchar bearer basic eof asc desc n/a
  accepted added authenticated authorized blocked cached changed checking cleared compromised configured created defined deleted denied
  disabled enabled encrypted exceeded expected expired expiring failed fetched generated granted hashed ignored invalidated issued loaded
  loading locked malformed masked maximum minimum matched mismatched missing needed obtained omitted passed pending provided received redacted refreshed
  refreshing refused rejected removed renewed required revoked rotated saved skipped specified stored supplied unauthenticated
  unauthorized unchanged undefined unexpected unsupported updated used validated verified`

const sets = new Map<string, ReadonlySet<string>>()

/** A table is split at its first use, which most programs never reach. */
export function isIn(table: string, word: string | undefined): boolean {
  const set = sets.get(table) ?? new Set(table.split(/\s+/))
  sets.set(table, set)
  return set.has(word as string)
}
