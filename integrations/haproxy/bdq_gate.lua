-- The gate as a filter for HAProxy. The manual is docs/haproxy.md.

local gates = require("bdq_gate_core")

-- With lua-load, HAProxy 2.6 crashes when two threads run a filter.
assert(core.thread > 0, "bdq_gate.lua must be loaded with lua-load-per-thread")

local declared = gates.declared()
local has_many_gates = next(declared, (next(declared))) ~= nil

local Filter = {}

function Filter.new(class)
    return setmetatable({}, class)
end

-- Of several gates on one request, a rejection outranks a dry run's, and that outranks an ending.
local function record(txn, verdict)
    local earlier = has_many_gates and verdict ~= "REJECTED" and txn:get_var("txn.bdq_gate")
    if earlier ~= "REJECTED" and earlier ~= "REJECTED_DRY_RUN" then txn:set_var("txn.bdq_gate", verdict, true) end
end

local function release(request, txn, status)
    record(txn, request.slot:release(status, request.grpc_status))
    request.slot = nil
end

local function warn_once(class, warning)
    if class[warning] then return end
    class[warning] = true
    core.Warning(class.title .. warning)
end

-- A filter is not told which section it is in, so its requests show that. A listen that a frontend
-- uses as its backend may yet get a request of its own.
local function check_section(class, txn)
    if txn.f:fe_id() ~= txn.f:be_id() then
        local backend = core.backends[txn.f:be_name()]
        class.is_checked = backend:get_cap() == "backend"
        if backend:get_mode() ~= "http" then
            warn_once(class, " needs mode http: in " .. backend.name .. " every connection counts as abandoned")
        end
        return
    end
    class.is_checked = true
    core.Warning(class.title .. " belongs in a backend: in " .. txn.f:fe_name() ..
        " it asks the gate before any rule has run, and before the body is buffered")
end

local function note_undenied(class, txn)
    txn:set_var("txn.bdq_gate", "REJECTED_DRY_RUN", true)
    warn_once(class, " rejected a request that no rule denied: see the manual for the deny rule")
end

function Filter:start_analyze(txn, channel)
    if channel:is_resp() then
        self.awaits_response = true
        -- Only a data filter is told that a body was whole.
        if self.slot then filter.register_data_filter(self, channel) end
        return
    end
    if not self.is_checked then check_section(getmetatable(self), txn) end
    self.priority = txn:get_var("txn.bdq_priority")
    local slot, retry_after = self.gate:admit(self.priority)
    self.slot = slot
    if slot then return end
    record(txn, self.dry_run and "REJECTED_DRY_RUN" or "REJECTED")
    if not self.dry_run then txn:set_var("txn.bdq_retry_after", retry_after, true) end
end

function Filter:http_payload(_, message)
    return message:input()
end

function Filter:http_headers(txn, message)
    if not message:is_resp() then
        -- A request that a rule denies does not come here.
        self.is_forwarded = true
        if not (self.slot or self.dry_run) then note_undenied(getmetatable(self), txn) end
        if txn:get_var("txn.bdq_priority") ~= self.priority then
            warn_once(getmetatable(self), " asked the gate before txn.bdq_priority was set: set it in the frontend")
        end
        return
    end
    if not self.slot then return end
    self.grpc_status = txn.f:res_hdr("grpc-status")
    -- The rules have run by now, and HAProxy 2.6 has no fetch for the status that the server gave.
    self.status = txn:get_var("txn.bdq_status") or txn.f:status()
    -- After a 101 comes a tunnel, which has no deadline.
    if self.status == 101 then release(self, txn, self.status) end
end

function Filter:http_end(txn, message)
    if self.slot and message:is_resp() then release(self, txn, self.status) end
end

-- Once it has started, the response's channel ends however a request does; the request's channel does not.
-- In a listen or a frontend it never starts for a request that a rule ends.
function Filter:end_analyze(txn, channel)
    if not self.slot then return end
    -- The request's channel of a CONNECT ends before the server is even reached.
    local awaits_response = self.awaits_response or (self.is_forwarded and txn.f:method() == "CONNECT")
    if awaits_response and not channel:is_resp() then return end
    -- A response whose headers came here was cut short. One that a rule replaced never came.
    release(self, txn, not self.status and txn:get_var("txn.bdq_status") or nil)
end

-- Settings come from `setenv`, since HAProxy reads a filter's own words only once its threads have
-- started. A mistake there would pass `haproxy -c`, and a reload with it would stop the site.
local mistakes = {}
for name, settings in pairs(declared) do
    local class = {id = "bdq gate " .. name, title = "filter lua.bdq_gate_" .. name, flags = filter.FLT_CFG_FL_HTX}
    for method, body in pairs(Filter) do class[method] = body end
    local remark
    class.gate, class.dry_run, remark = gates.open(name, settings)
    if not class.gate then
        table.insert(mistakes, "bdq_gate_" .. name .. ": " .. remark)
    elseif remark and core.thread == 1 then
        core.Warning("bdq_gate_" .. name .. ": " .. remark)
    end

    -- Each `filter` line gets a copy of the class, in each thread.
    core.register_filter("bdq_gate_" .. name, class, function(copy, words)
        if #words > 0 then core.Alert(copy.title .. " ignores its words: put them in setenv") end
        copy.__index = copy
        return copy
    end)
end
if #mistakes > 0 then error(table.concat(mistakes, "; ")) end

core.register_init(function()
    if core.thread > 1 then return end
    for name, settings in pairs(gates.environment()) do
        if settings ~= declared[name] then
            core.Warning("bdq_gate_" .. name .. " was set too late: put its setenv before lua-load-per-thread")
        end
    end
    gates.tidy()
end)

core.register_service("bdq_gate_metrics", "http", function(applet)
    local text = gates.prometheus()
    applet:set_status(200)
    applet:add_header("content-type", "text/plain; version=0.0.4; charset=utf-8")
    applet:add_header("content-length", #text)
    applet:start_response()
    applet:send(text)
end)
