const MEMBER = /^[a-z0-9][a-z0-9_\-*/@]{0,255}=[\x20-\x2b\x2d-\x3c\x3e-\x7e]{0,255}[\x21-\x2b\x2d-\x3c\x3e-\x7e]$/
const MOST_MEMBERS = 32
const LONGEST_PASSED_ON = 512
const LONG_MEMBER = 128

/** A W3C `tracestate` fit to pass on, or `undefined` when it is empty or invalid. */
export function cleanTraceState(header: string | undefined): string | undefined {
  const members = (header ?? '')
    .split(',')
    .map(member => member.trim())
    .filter(member => member !== '')
  if (members.length > MOST_MEMBERS || !members.every(member => MEMBER.test(member))) return undefined
  // Whole members are cut: the long ones first, then from the right.
  while (members.join(',').length > LONGEST_PASSED_ON) {
    members.splice(
      members.findLastIndex(member => member.length > LONG_MEMBER),
      1,
    )
  }
  return members.join(',') || undefined
}
