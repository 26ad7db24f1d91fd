/** Everything that the page says in words. Text is only ever set as text. */

const MAX_NOTICES = 6;
const PASSING_MS = 4000;

export function element<Type extends HTMLElement>(id: string): Type {
  return document.getElementById(id) as Type;
}

function button(label: string, onClick: () => void): HTMLButtonElement {
  return Object.assign(document.createElement('button'), { type: 'button', textContent: label, onclick: onClick });
}

function showStatus(title: string, detail: string): HTMLProgressElement {
  element('status').hidden = false;
  element('status-title').textContent = title;
  element('status-detail').textContent = detail;
  return element<HTMLProgressElement>('status-progress');
}

/** With no `fraction`, the bar shows only that work goes on. */
export function showProgress(title: string, fraction?: number): void {
  const bar = showStatus(title, '');
  bar.hidden = false;
  if (fraction === undefined) bar.removeAttribute('value');
  else bar.value = fraction;
}

/** For what stops the viewer. */
export function showFailure(title: string, detail: string): void {
  showStatus(title, detail).hidden = true;
  document.body.dataset.error = `${title}: ${detail}`;
}

export function hideStatus(): void {
  element('status').hidden = true;
}

/** For what the viewer can go on after. A passing notice leaves by itself. */
export function notify(message: string, passing = false): void {
  const list = element('notices');
  if ([...list.children].some((item) => item.firstChild?.textContent === message)) return;
  const item = document.createElement('li');
  const dismiss = Object.assign(
    button('×', () => item.remove()),
    { ariaLabel: 'Dismiss', title: 'Dismiss' },
  );
  item.append(Object.assign(document.createElement('span'), { textContent: message }), dismiss);
  list.append(item);
  if (passing) setTimeout(() => item.remove(), PASSING_MS);
  if (list.children.length > MAX_NOTICES) list.firstElementChild?.remove();
}

export function explainMissingWebGpu(cause: string): void {
  const advice = isSecureContext
    ? 'Use a current Chrome, Edge, Firefox or Safari, with hardware acceleration turned on. On Linux, Chrome may need chrome://flags/#enable-unsafe-webgpu and chrome://flags/#enable-vulkan.'
    : 'Browsers offer WebGPU only to pages served over https or from localhost.';
  showFailure('Manylight needs WebGPU', `${cause}.\n\n${advice}`);
}

export function offerDownload(blob: Blob, name: string): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
