const files = import.meta.glob<string>('./**/*.wesl', {
  base: '../../shaders',
  query: '?raw',
  import: 'default',
  eager: true,
});

interface LiveSources {
  files: Record<string, string>;
}

/** While developing, an edit runs this module again. The first copy's object lives on, and gets the new text. */
export const liveSources: LiveSources = Object.assign(import.meta.hot?.data?.liveSources ?? {}, { files });
if (import.meta.hot?.data) {
  import.meta.hot.data.liveSources = liveSources;
  import.meta.hot.accept();
}

/** Every shader's text, by its path below shaders/. */
export const shaderSources: Record<string, string> = files;
