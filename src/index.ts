export type { RendererEvents, RendererOptions, RenderOptions } from './renderer/api.ts';
export { ManylightRenderer } from './renderer/renderer.ts';
export type { FrameStats } from './renderer/stats.ts';
export { PointLights } from './scene/lights/point-lights.ts';
export type { Settings } from './settings/table.ts';
export type { SettingsChange } from './settings/validate.ts';
