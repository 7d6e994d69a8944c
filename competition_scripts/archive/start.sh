#!/bin/sh
# The shell runs these lines, and Python skips them. So the machine needs no Python, nor even a PATH.
''':'
script=$0
if [ -L "$script" ]; then script=$(command -p readlink -f -- "$script"); fi
case $script in */*) ;; *) script=./$script ;; esac
exec "${script%/*}/python/bin/python3" -I -S -B "$script" "$@"
'''
