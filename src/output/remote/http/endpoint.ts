/** The contents of PEM files. */
interface TlsFiles {
  readonly ca?: string | undefined
  readonly key?: string | undefined
  readonly cert?: string | undefined
}

export interface Endpoint {
  readonly url: URL
  /** All of them count as credentials. */
  readonly headers: Readonly<Record<string, string>>
  /** How long a request may take, from connecting to the end of its answer. */
  readonly timeoutMs: number
  readonly tls?: TlsFiles | undefined
}

export function timeoutError({ timeoutMs }: Endpoint): Error {
  return new Error(`no answer came within ${timeoutMs} ms`)
}

/** The URL of a service. It may hold credentials, so a bad one is not repeated in the message. */
export function readUrl(value: unknown): URL {
  const url = URL.canParse(String(value)) ? new URL(String(value)) : undefined
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') throw new TypeError('it is not an http or https URL')
  return url
}
