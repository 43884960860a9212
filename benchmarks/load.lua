-- Arguments: a file of "<credential> <body>" lines, and text that every answer must hold.

local requests, turn, marker, worker = {}, 0, nil, nil
wrong, example = 0, "" -- global, so that done() can read them from the thread

function setup(thread)
  worker = thread
end

function init(args)
  for line in io.lines(args[1]) do
    local credential, body = line:match("^(%S+) (.*)$")
    local headers = { ["Authorization"] = "Bearer " .. credential, ["Content-Type"] = "application/json" }
    requests[#requests + 1] = wrk.format("POST", nil, headers, body)
  end
  marker = args[2]
end

function request()
  turn = turn % #requests + 1
  return requests[turn]
end

function response(status, _, body)
  if status ~= 200 or body:find('"errors"', 1, true) or not body:find(marker, 1, true) then
    wrong, example = wrong + 1, "HTTP " .. status .. ": " .. body:sub(1, 500)
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    'REPORT {"answers": %d, "seconds": %f, "median_ms": %f, "p99_ms": %f, "wrong": %d, "broken": %d}\n%s',
    summary.requests,
    summary.duration / 1e6,
    latency:percentile(50) / 1e3,
    latency:percentile(99) / 1e3,
    worker:get("wrong"),
    errors.connect + errors.read + errors.write + errors.timeout,
    worker:get("example")
  ))
end
