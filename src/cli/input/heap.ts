import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8'

const MOST_YOUNG_BYTES = 16 * 1024 * 1024

let isCapped = false

/**
 * On a long read, Node 24 lets the young generation grow to 128 MB, which gains the viewer nothing. Its size can be set
 * only at launch, but its growth can be stopped later.
 */
export function capYoungGeneration(): void {
  if (isCapped) return
  const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space')
  isCapped = !young || young.space_size > MOST_YOUNG_BYTES
  if (young && isCapped) setFlagsFromString('--semi-space-growth-factor=1')
}
