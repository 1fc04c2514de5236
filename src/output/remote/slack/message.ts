import { countOf } from '../../../diagnostics/warnings.js'
import { fingerprint } from '../../../format/fingerprint.js'
import { head } from '../../../json/quote.js'
import type { QueuedLine } from '../queue/transport.js'

/** Slack advises 4,000 characters at most; the rest is left for the heading and the counts. */
const ROOM = 3600
/** A kind of line gets at least this much, or is only counted. */
const LEAST_SHOWN = 160

/** One message for a batch of lines. Lines of one message and error, numbers and ids aside, are shown once, with a count. */
export function foldedMessage(batch: readonly QueuedLine[]): string {
  const kinds = new Map<string, { readonly line: string; count: number }>()
  for (const { line, record } of batch) {
    const { level, category } = record?.metadata ?? {}
    const errors = record?.details.match(/"message":"[^"]{0,200}/g)?.slice(0, 3)
    const key = `${level} ${category} ${fingerprint(`${record?.message.slice(0, 300)} ${errors}`)}`
    const kind = kinds.get(key) ?? { line: line.text.slice(0, -1), count: 0 }
    kinds.set(key, kind)
    kind.count++
  }

  const { service = '', hostname = '' } = batch[0]?.record?.metadata ?? {}
  const parts = [fitted(`${service} on ${hostname}`, 200)]
  const all = [...kinds.values()]
  let room = ROOM
  let unshown = batch.length
  for (const [index, { line, count }] of all.entries()) {
    if (room < LEAST_SHOWN) break
    const text = fitted(
      count > 1 ? `${count}× ${line}` : line,
      Math.max(Math.floor(room / (all.length - index)), LEAST_SHOWN),
    )
    parts.push(text)
    room -= text.length + 1
    unshown -= count
  }
  if (unshown > 0) parts.push(`… and ${countOf(unshown, 'more line')}`)
  return parts.join('\n')
}

/** The text in pieces that each fit one message once escaped. */
export function pieces(text: string): string[] {
  const list: string[] = []
  for (let rest = text; rest !== ''; ) {
    let piece = head(rest, ROOM)
    while (inert(piece).length > ROOM) piece = head(piece, Math.floor(piece.length * 0.8))
    list.push(piece)
    rest = rest.slice(piece.length)
  }
  return list
}

/** These three are all that Slack needs escaped to show `<!channel>` and `<url|label>` as text. */
export function inert(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;')
}

function fitted(text: string, room: number): string {
  const safe = inert(head(text, room + 2))
  return safe.length <= room ? safe : `${head(safe, room - 1).replace(/&\w*$/, '')}…`
}
