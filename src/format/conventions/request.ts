import { type Members, objectAt } from './members.js'

/** What a request line or an outgoing call's line says. Readers type these fields, so a value of another type is left out. */
interface RequestFacts {
  readonly method: string
  readonly url: string
  readonly durationMs: number
  readonly status: number | undefined
  /** The client as the framework has judged it, or else the peer. */
  readonly address: string | undefined
}

export function requestIn(details: Members): RequestFacts | undefined {
  const durationMs = Number(details.get('durationMs'))
  if (!(durationMs >= 0)) return undefined
  const { method, url, ip, remoteAddress } = objectAt(details, 'req') ?? {}
  if (typeof method !== 'string' || typeof url !== 'string') return undefined
  const status = objectAt(details, 'res')?.status
  const address = ip ?? remoteAddress
  return {
    method,
    url,
    durationMs,
    status: Number.isInteger(status) ? (status as number) : undefined,
    address: typeof address === 'string' ? address : undefined,
  }
}
