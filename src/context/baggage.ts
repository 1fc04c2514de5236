const TOKEN = "[!#$%&'*+.^_`|~\\w-]+"
/** Visible ASCII but for `"`, `,`, `;` and `\`. */
const VALUE = '[!#-+\\--:<-[\\]-~]*'
const PAIR = new RegExp(`^${TOKEN}(?:[ \\t]*=[ \\t]*${VALUE})?$`)
const MOST_MEMBERS = 64
const MOST_BYTES = 8192

/** A W3C `baggage` fit to pass on. Members that are invalid or past the limits are left out whole. */
export function cleanBaggage(header: string | undefined): string | undefined {
  const members: string[] = []
  let bytes = -1
  for (const text of header?.split(',') ?? []) {
    const member = text.trim()
    if (bytes + 1 + member.length > MOST_BYTES || !isMember(member)) continue
    bytes += 1 + member.length
    if (members.push(member) === MOST_MEMBERS) break
  }
  return members.join(',') || undefined
}

/** `key=value`, then any properties, each after a `;` and with or without a value. */
function isMember(member: string): boolean {
  return /^[^;]*=/.test(member) && member.split(';').every(part => PAIR.test(part.trim())) && !/[^\t -~]/.test(member)
}
