#pragma once

// A Lua that was compiled as C++ has C linkage on Debian 12 and C++ linkage on Debian 13. Its plain headers
// say which, while lua.hpp forces C.
#ifdef CONCHORDAL_LUA_IS_CXX
#include <lauxlib.h>
#include <lua.h>
#include <lualib.h>
#else
#include <lua.hpp>
#endif
