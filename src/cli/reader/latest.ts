/** The last so many of the items that were added. */
export class Latest<T> {
  private items: T[] = []
  private oldest = 0

  constructor(private readonly most: number) {}

  add(item: T): void {
    if (this.items.length < this.most) this.items.push(item)
    else if (this.most > 0) {
      this.items[this.oldest] = item
      this.oldest = (this.oldest + 1) % this.most
    }
  }

  /** Gives them, oldest first, and starts again. */
  drain(): T[] {
    const { items, oldest } = this
    this.items = []
    this.oldest = 0
    return items.slice(oldest).concat(items.slice(0, oldest))
  }
}
