import { EventDispatcher, type EventListener } from 'three';
import type { RendererEvents } from './api.ts';

export type EventName = keyof RendererEvents;

/** Sends the events of a renderer or an attachment. A message that has no listener goes to the console. */
export class Reporter extends EventDispatcher<RendererEvents> {
  /** The warnings so far. None is given twice. */
  protected readonly warned = new Set<string>();
  private readonly listening: Partial<Record<EventName, Set<unknown>>> = {};

  override addEventListener<Name extends EventName>(
    type: Name,
    listener: EventListener<RendererEvents[Name], Name, this>,
  ): void {
    this.listening[type] = (this.listening[type] ?? new Set()).add(listener);
    super.addEventListener(type, listener);
  }

  override removeEventListener<Name extends EventName>(
    type: Name,
    listener: EventListener<RendererEvents[Name], Name, this>,
  ): void {
    this.listening[type]?.delete(listener);
    super.removeEventListener(type, listener);
  }

  protected readonly warn = (message: string): void => {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    this.report('warning', message);
  };

  protected report(type: Exclude<EventName, 'compiling'>, message: string): void {
    if (this.listening[type]?.size) this.dispatchEvent({ type, message });
    else console[type === 'error' ? 'error' : 'warn'](`Manylight: ${message}`);
  }
}
