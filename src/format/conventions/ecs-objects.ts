// Elasticsearch rejects a whole document that has a plain value where its mapping has an object. These are the objects
// of ECS 9.4, and a test holds them to Elastic's own field list.
import { OPEN_BRACE, OPEN_BRACKET } from '../../json/byte-buffer.js'
import { memo } from '../../json/memo.js'
import { toJson } from '../../json/quote.js'
import { isObject } from '../../record/info.js'
import { firstByteOf, jsonOf, type Members, membersOf, type Value } from './members.js'

/** `parent` is not in ECS, but the shape writes `parent.id`. */
export const ECS_TOP_OBJECTS: string =
  'agent client cloud container data_stream destination device dll dns ecs email entity error event faas file gen_ai group host http labels log network observer orchestrator organization package parent process registry related rule server service source span threat tls trace transaction url user user_agent volume vulnerability'

/** By an object's name, the objects in it. ECS reuses its field sets, so the name is enough, wherever it stands. */
const INNER_OBJECTS: Readonly<Record<string, string>> = {
  administers: 'entity host service user',
  agent: 'build',
  as: 'organization',
  attachments: 'file',
  changes: 'entity group risk',
  client: 'as geo hash nat user x509',
  cloud: 'account entity instance machine origin project service target',
  container: 'cpu disk image labels memory network security_context',
  depends_on: 'entity host service user',
  destination: 'as geo nat user',
  device: 'model product vendor',
  disk: 'read write',
  dll: 'code_signature hash pe',
  dns: 'answers question',
  effective: 'entity group risk',
  egress: 'interface vlan',
  elf: 'exports go_imports header imports sections segments',
  email: 'attachments bcc cc from reply_to sender to',
  enrichments: 'indicator matched',
  entity: 'attributes behavior lifecycle metrics raw relationships target',
  entry_leader:
    'attested_groups attested_user entry_meta group parent real_group real_user saved_group saved_user supplemental_groups tty user',
  entry_meta: 'source',
  faas: 'trigger',
  file: 'code_signature elf hash macho pe x509',
  gen_ai: 'agent operation output request response token tool usage',
  group_leader: 'group real_group real_user saved_group saved_user supplemental_groups tty user',
  host: 'boot cpu disk entity geo network os risk target',
  http: 'request response',
  image: 'hash',
  indicator: 'as email file geo marking registry url x509',
  ingress: 'interface vlan',
  inner: 'vlan',
  io: 'bytes_skipped',
  log: 'file origin syslog',
  macho: 'go_imports imports sections',
  network: 'egress ingress inner vlan',
  observer: 'egress geo ingress os',
  orchestrator: 'cluster entity resource',
  origin: 'account entity file instance machine node project service',
  owns: 'entity host service user',
  parent:
    'code_signature elf group group_leader hash macho pe real_group real_user saved_group saved_user session_leader supplemental_groups thread tty user',
  pe: 'go_imports imports sections',
  process:
    'code_signature elf entry_leader group group_leader hash io macho parent pe previous real_group real_user saved_group saved_user session_leader supplemental_groups thread tty user',
  registry: 'data',
  relationships: 'administers depends_on owns supervises',
  request: 'body choice encoding_formats stop_sequences',
  resource: 'parent',
  response: 'body finish_reasons',
  server: 'as geo hash nat user x509',
  service: 'entity node origin target',
  session_leader: 'group parent real_group real_user saved_group saved_user supplemental_groups tty user',
  source: 'as geo nat user',
  supervises: 'entity host service user',
  syslog: 'facility severity structured_data',
  target:
    'account attributes behavior boot cpu disk entity geo group instance lifecycle machine metrics network node os project raw relationships risk service',
  technique: 'subtechnique',
  thread: 'capabilities',
  threat: 'enrichments feed group indicator software tactic technique',
  tls: 'client server',
  tool: 'call',
  tty: 'char_device',
  user: 'changes effective entity group risk target',
  user_agent: 'device os',
  vulnerability: 'scanner score',
  x509: 'issuer subject',
}

/** The name that stands for the line itself. */
const TOP = ''

const objectsIn = memo((parent): ReadonlySet<string> => {
  const names = parent === TOP ? ECS_TOP_OBJECTS : INNER_OBJECTS[parent]
  return new Set(names?.split(' '))
})

/** Whether ECS has an object of this name, at any depth. */
export function isEcsObject(name: string): boolean {
  return [TOP, ...Object.keys(INNER_OBJECTS)].some(parent => objectsIn(parent).has(name))
}

/** Moves aside each plain value that stands where ECS has an object, at any depth. Returns whether it moved any. */
export function guardObjects(members: Members, parent: string = TOP): boolean {
  let hasMoved = false
  for (const key of members.keys.slice()) {
    const name = objectNamed(key, parent)
    if (name === undefined) continue
    const value = members.get(key) as Value
    const guarded =
      firstByteOf(value) === OPEN_BRACE ? guardedObject(value, name) : guardedList(value, name, key, parent)
    if (guarded === value) continue
    hasMoved = true
    if (guarded === undefined) members.moveAside(key)
    else members.set(key, guarded)
  }
  return hasMoved
}

/** The last name in a key, if that is an object's. Elasticsearch reads a key with dots as a path. */
function objectNamed(key: string, parent: string): string | undefined {
  if (!key.includes('.')) return objectsIn(parent).has(key) ? key : undefined
  const path = [parent, ...key.split('.')]
  return path.every((name, i) => i === 0 || objectsIn(path[i - 1] as string).has(name)) ? path.at(-1) : undefined
}

function guardedObject(object: Value, name: string): Value {
  const members = objectsIn(name).size > 0 && membersOf(object)
  return members && guardObjects(members, name) ? members : object
}

/** Inner objects such as `dns.answers` come in lists. `undefined` for any other value. */
function guardedList(list: Value, name: string, key: string, parent: string): Value | undefined {
  if (firstByteOf(list) !== OPEN_BRACKET || (parent === TOP && key === name)) return undefined
  const items = JSON.parse(jsonOf(list)) as unknown[]
  return items.every(isObject) ? `[${items.map(item => jsonOf(guardedObject(toJson(item), name)))}]` : undefined
}
