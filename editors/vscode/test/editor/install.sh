#!/usr/bin/env bash
# Installs a real VS Code for the editor test, from package registries alone, and prints its folder.
# The editor is code-server's build, which the test drives through Chromium.
set -euo pipefail

version=4.100.3 # holds VS Code 1.100.3
home=${QUANTALE_EDITOR_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/quantale}
editor=$home/code-server-$version-node$(node --print 'process.versions.modules')

install_system_packages() {
  local missing=()
  command -v chromium >/dev/null || missing+=(chromium)
  command -v rg >/dev/null || missing+=(ripgrep)
  command -v g++ >/dev/null || missing+=(g++)
  command -v make >/dev/null || missing+=(make)
  [ -d /usr/share/fonts/truetype/dejavu ] || missing+=(fonts-dejavu-core)
  [ ${#missing[@]} -gt 0 ] || return 0
  if [ "$(id -u)" != 0 ]; then
    echo "The editor test needs these Debian packages: ${missing[*]}"
    exit 1
  fi
  apt-get update --quiet
  DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "${missing[@]}"
}

install_editor() {
  rm -rf "$editor"
  mkdir -p "$editor"
  cd "$editor"
  tar --extract --gzip --strip-components=1 --file "$(npm pack --silent "code-server@$version")"
  rm code-server-*.tgz

  # The test needs no built-in extension but the themes, and some of them send telemetry.
  find lib/vscode/extensions -mindepth 1 -maxdepth 1 ! -name 'theme-*' -exec rm -rf {} +

  # The packages' install scripts download binaries, so build the few that are needed instead.
  for folder in . lib/vscode; do
    (cd "$folder" && npm install --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error)
  done
  npm_config_nodedir=$(dirname "$(dirname "$(node --print process.execPath)")")
  export npm_config_nodedir
  npm_config_build_from_source=true npm rebuild argon2
  cd lib/vscode
  npm rebuild @vscode/spdlog native-watchdog
  ln -sfn node_modules node_modules.asar
  mkdir -p node_modules/@vscode/ripgrep/bin
  ln -sf "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg

  touch "$editor/.complete"
}

{
  install_system_packages
  [ -e "$editor/.complete" ] || install_editor
} >&2
echo "$editor"
