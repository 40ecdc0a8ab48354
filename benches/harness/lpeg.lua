-- Usage: lpeg.lua MODE GRAMMAR INPUTS SECONDS, where INPUTS holds texts that each end with a NUL.
-- Prints the answer, the seconds for one pass, and how many KiB the peak of memory rose by.
lpeg = require "lpeg"
lpeg.setmaxstack(1000000)
local mode, grammar, path, wanted = arg[1], arg[2], arg[3], tonumber(arg[4])

local function status(field)
  return tonumber(io.open("/proc/self/status"):read("a"):match(field .. ":%s*(%d+)"))
end

local texts = {}
for text in io.open(path, "rb"):read("a"):gmatch("([^\0]*)\0") do texts[#texts + 1] = text end
local build = assert(loadfile(grammar))
local pattern = build()

local passes = {}
function passes.recognize()
  local sum = 0
  for _, text in ipairs(texts) do sum = sum + pattern:match(text) - 1 end
  return sum
end
function passes.captures()
  local sum = 0
  for _, text in ipairs(texts) do
    local a, b, c, d, e, f, g, h, i, j = pattern:match(text)
    sum = sum + #a + #b + #c + #d + #e + #f + #g + #h + #(i or "") + #(j or "")
  end
  return sum
end
function passes.compile()
  return build():match(texts[1]) - 1
end

collectgarbage()
local reset = io.open("/proc/self/clear_refs", "w")
if reset then reset:write("5"):close() end
local resident = status("VmRSS")
local answer = passes[mode]()
local rise = status("VmHWM") - resident
local start, count = os.clock(), 0
repeat
  passes[mode]()
  count = count + 1
until os.clock() - start >= wanted
print(answer, (os.clock() - start) / count, rise)
