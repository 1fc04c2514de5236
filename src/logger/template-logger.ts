import { type TemplateValue, template } from '../format/template.js'
import { childState, Logger, STATE } from './logger.js'

/**
 * A logger whose template rewrites each message. The active formatter then renders the record as usual.
 *
 * @example
 * const logger = new TemplateLogger('http')
 * logger.template`[${info => info.meta.level}] ${info => info.message}`
 * logger.info('request received') // the message is: [info] request received
 */
export class TemplateLogger extends Logger {
  /** Sets the template. Each `${}` is a plain value or a function of the record. */
  template(literals: TemplateStringsArray, ...values: TemplateValue[]): this {
    this[STATE].template = template(literals, ...values)
    return this
  }

  /** The child starts with the template that this logger has now. */
  override child(fields: object): TemplateLogger
  override child(name: string, fields?: object): TemplateLogger
  override child(first: string | object, fields?: object): TemplateLogger {
    return new TemplateLogger(childState(this, first, fields))
  }
}
