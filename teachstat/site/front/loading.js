// Data are loaded as scripts, because a page that is opened from a file cannot use fetch.

import { decodeData } from "../../lessons/front/marking.js";

/** @type {Map<string, Promise<any>>} */
const loads = new Map();

/**
 * The data that `practice.data_script` wrote to `folder/name.js`.
 * @param {string} folder @param {string} name
 */
export function load(folder, name) {
  const src = `${folder}/${encodeURIComponent(name)}.js`;
  const loading =
    loads.get(src) ??
    new Promise((resolve, reject) => {
      const onload = () => resolve(decodeData(Reflect.get(window, "teachstatData")[name]));
      const onerror = () => {
        loads.delete(src);
        reject(new Error(`The file ${src} could not be loaded.`));
      };
      document.head.append(
        Object.assign(document.createElement("script"), { src, onload, onerror }),
      );
    });
  loads.set(src, loading);
  return loading;
}

/**
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} name @param {Partial<HTMLElementTagNameMap[Name]>} [properties]
 */
export function element(name, properties = {}) {
  return Object.assign(document.createElement(name), properties);
}
