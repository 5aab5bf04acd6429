/** Finds the server: through the setting, then the workspace's virtual environment, then PATH. */

import * as paths from "node:path";

export interface Surroundings {
  setting: string;
  workspaceFolders: readonly string[];
  trusted: boolean;
  home: string;
  searchPath: string;
  platform: NodeJS.Platform;
  isExecutable: (path: string) => boolean;
}

export type Search = { executable: string } | { problem: string };

const VIRTUAL_ENVIRONMENTS = [".venv", "venv"];

export function findExecutable(surroundings: Surroundings): Search {
  const setting = surroundings.setting.trim();
  const candidates = setting ? configured(setting, surroundings) : usual(surroundings);
  const executable = candidates.find(surroundings.isExecutable);
  return executable === undefined ? { problem: explain(setting, surroundings) } : { executable };
}

function configured(setting: string, surroundings: Surroundings): string[] {
  const path = pathsOf(surroundings);
  const expanded = setting
    .replace(/^~(?=[\\/])/, () => surroundings.home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  let candidates: string[];
  if (path.isAbsolute(expanded)) candidates = [expanded];
  else if (path.basename(expanded) === expanded) candidates = onSearchPath(expanded, surroundings);
  else candidates = trustedFolders(surroundings).map((folder) => path.join(folder, expanded));
  return candidates.flatMap((candidate) => withExtension(candidate, surroundings));
}

function usual(surroundings: Surroundings): string[] {
  const scripts = surroundings.platform === "win32" ? "Scripts" : "bin";
  const inWorkspace = trustedFolders(surroundings).flatMap((folder) =>
    VIRTUAL_ENVIRONMENTS.map((name) =>
      pathsOf(surroundings).join(folder, name, scripts, "quantale"),
    ),
  );
  return [...inWorkspace, ...onSearchPath("quantale", surroundings)].flatMap((candidate) =>
    withExtension(candidate, surroundings),
  );
}

function onSearchPath(name: string, surroundings: Surroundings): string[] {
  const path = pathsOf(surroundings);
  return (
    surroundings.searchPath
      .split(path.delimiter)
      // A relative entry could lead into an untrusted workspace.
      .filter((folder) => path.isAbsolute(folder))
      .map((folder) => path.join(folder, name))
  );
}

function trustedFolders({ trusted, workspaceFolders }: Surroundings): readonly string[] {
  return trusted ? workspaceFolders : [];
}

function withExtension(candidate: string, { platform }: Surroundings): string[] {
  return platform === "win32" ? [`${candidate}.exe`, candidate] : [candidate];
}

function pathsOf({ platform }: Surroundings): paths.PlatformPath {
  return platform === "win32" ? paths.win32 : paths.posix;
}

function explain(setting: string, { trusted }: Surroundings): string {
  const problem = setting
    ? `The setting quantale.server.path is "${setting}", but there is no executable there.`
    : 'The Quantale server was not found. Run "pip install ." in a clone of Quantale, then put ' +
      '"quantale" on PATH or set quantale.server.path to it.';
  return trusted ? problem : `${problem} This workspace is not trusted, so it was not searched.`;
}
