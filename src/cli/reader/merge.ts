import type { Entry } from '../recognise/entry.js'

interface Cursor {
  readonly source: AsyncGenerator<Entry[]>
  /** Of two entries with one time, that of the file named first goes first. */
  readonly index: number
  entries: Entry[]
  at: number
}

/** Always takes the earliest waiting entry. An empty batch means that no source has anything new. `sources` may grow. */
export async function* merged(sources: readonly AsyncGenerator<Entry[]>[]): AsyncGenerator<Entry[]> {
  /** The cursors that have an entry, the earliest last. */
  const ready: Cursor[] = []
  let dry: Cursor[] = []
  for (let index = 0; ; ) {
    for (const source of sources.slice(index)) dry.push({ source, index: index++, entries: [], at: 0 })
    const idle: Cursor[] = []
    for (const cursor of dry) {
      const next = await cursor.source.next()
      if (next.done) continue
      Object.assign(cursor, { entries: next.value, at: 0 })
      if (next.value.length > 0) insert(ready, cursor)
      else idle.push(cursor)
    }
    if (ready.length === 0 && idle.length === 0) return
    dry = idle
    const batch: Entry[] = []
    for (let cursor = ready.pop(); cursor; cursor = ready.pop()) {
      batch.push(cursor.entries[cursor.at++] as Entry)
      if (cursor.at === cursor.entries.length) {
        dry.push(cursor)
        break
      }
      insert(ready, cursor)
    }
    yield batch
  }
}

function insert(ready: Cursor[], cursor: Cursor): void {
  const orderOf = ({ entries, at }: Cursor): number => (entries[at] as Entry).order
  const order = orderOf(cursor)
  let [low, high] = [0, ready.length]
  while (low < high) {
    const middle = (low + high) >> 1
    const other = ready[middle] as Cursor
    if (orderOf(other) > order || (orderOf(other) === order && other.index > cursor.index)) low = middle + 1
    else high = middle
  }
  if (low === ready.length) ready.push(cursor)
  else ready.splice(low, 0, cursor)
}
