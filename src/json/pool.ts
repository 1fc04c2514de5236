interface Reusable {
  /** Empties it, and says whether it is small enough to keep. */
  reset(): boolean
}

const MOST_KEPT = 16

/**
 * Lends each item to one user at a time, so that a line logged in the middle of another has its own. An item that is
 * never released, as after a throw, is just collected.
 */
export class Pool<T extends Reusable> {
  private readonly free: T[] = []

  constructor(private readonly create: () => T) {}

  take(): T {
    return this.free.pop() ?? this.create()
  }

  release(item: T): void {
    if (item.reset() && this.free.length < MOST_KEPT) this.free.push(item)
  }
}
