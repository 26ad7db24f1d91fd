export type { RendererEvents, RendererOptions, RenderOptions } from './api.ts';
export { ManylightRenderer } from './renderer.ts';
export { PointLights } from './scene/lights/point-lights.ts';
export type { Settings } from './settings/table.ts';
export type { SettingsChange } from './settings/validate.ts';
export type { FrameStats } from './stats.ts';
