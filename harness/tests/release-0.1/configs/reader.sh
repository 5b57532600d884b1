#!/bin/sh
if grep -q "return pthread_create" "$1"; then echo TRUE; else echo FALSE; fi
