import { ByteBuffer } from '../json/byte-buffer.js'
import { Pool } from '../json/pool.js'

/** Where one member stands in a record's JSON. */
export interface Place {
  name: string
  /** The opening quote of its key. */
  keyStart: number
  /** Of its value. */
  start: number
  end: number
  /** Whether it is a member of the next detail in the list, and not a detail itself. */
  isInner: boolean
}

const MOST_PLACES_KEPT = 4096

/**
 * What the encoder writes of one record: the message as a JSON string, then the details as an object. With them go the
 * places of the details and of their own members, so that a format can rearrange those without parsing.
 */
export class RecordBuffer {
  readonly json: ByteBuffer = new ByteBuffer()
  detailsStart = 0
  /** Whether the message stands between its quotes just as it was given. */
  isMessagePlain = false
  /** In the order in which their values end. Those from `count` on are left from earlier records. */
  readonly places: Place[] = []
  count = 0

  /** Notes the member whose value was just written. */
  note(name: string, keyStart: number, start: number, end: number, isInner: boolean): void {
    if (this.count === this.places.length) this.places.push({ name, keyStart, start, end, isInner })
    const place = this.places[this.count++] as Place
    place.name = name
    place.keyStart = keyStart
    place.start = start
    place.end = end
    place.isInner = isInner
  }

  /** Takes back all that was written from `start` on. */
  rewind(start: number): void {
    this.json.length = start
    while (this.count > 0 && (this.places[this.count - 1] as Place).start >= start) this.count--
  }

  reset(): boolean {
    this.count = 0
    return this.json.reset() && this.places.length <= MOST_PLACES_KEPT
  }
}

export const recordBuffers: Pool<RecordBuffer> = new Pool(() => new RecordBuffer())
