import { element } from './overlay.ts';

/** Shows a control's title in the page too, since a tooltip serves neither touch nor the keyboard. */
export function connectHelp(): void {
  const line = element('control-help');
  const show = ({ target }: Event): void => {
    const control = (target as Element).closest?.<HTMLElement>('.lil-gui [title]');
    line.hidden = !control;
    line.textContent = control?.title ?? '';
  };
  for (const type of ['pointerover', 'focusin']) addEventListener(type, show);
  // A menu closes once something in it has been chosen.
  element('menu').addEventListener('click', () => element('menu').hidePopover());
}
