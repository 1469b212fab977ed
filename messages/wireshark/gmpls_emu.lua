-- Decodes the private RSVP objects of gmpls-emu, and shows labels as wavelength numbers.
-- Install it with `gmpls-emu wireshark install`.

local ENTERPRISE = 32473

-- One entry for each private object. Its fields follow the enterprise number, in this order.
-- A field is {name, title, type}: uint8, uint16, uint32, uint64, ipv4, float or flag (a word's lowest bit).
-- The last one may have `repeats`, or `per_label` to repeat for each label of the Label Set.
-- The display filter for a field is gmpls_emu.<object's name>.<field's name>.
local PRIVATE = {
    ["188/1"] = { name = "suggested_vector", title = "Suggested Vector",
        { "weight", "Weight", "uint32", per_label = true } },
    ["189/1"] = { name = "contention_detection", title = "Contention Detection",
        { "detected", "Contention detected", "flag" } },
    ["253/1"] = { name = "signal_quality", title = "Signal Quality",
        { "metres", "Metres so far", "uint32" }, { "noise", "Noise so far", "uint32" } },
    ["254/1"] = { name = "crankback_counters", title = "Crankback Counters",
        { "h1", "Intra-domain crankbacks left", "uint16" },
        { "h2", "Inter-domain crankbacks left", "uint16" } },
    ["254/2"] = { name = "holding_time", title = "Holding Time",
        { "milliseconds", "Milliseconds left", "uint64" } },
    ["254/3"] = { name = "congested_exit", title = "Congested Exit",
        { "router", "Border node", "ipv4" },
        { "interface", "Interface", "uint32" },
        { "milliseconds", "Milliseconds until a wavelength is free", "uint64" } },
    ["190/1"] = { name = "link_mark", title = "Link Mark",
        { "router", "Downstream router", "ipv4" }, { "interface", "Its interface", "uint32" },
        { "mark", "Make-before-break (1 likely, 2 unlikely, 3 impossible)", "uint32" } },
}

-- Standard objects whose labels Wireshark shows as bare integers, or not at all.
local LABELS = {
    ["16/2"] = { name = "label", title = "Label" },
    ["34/2"] = { name = "recovery_label", title = "Recovery Label" },
    ["35/2"] = { name = "upstream_label", title = "Upstream Label" },
    ["129/2"] = { name = "suggested_label", title = "Suggested Label" },
    ["36/1"] = { name = "label_set", title = "Label Set", set = true },
    ["130/1"] = { name = "acceptable_label_set", title = "Acceptable Label Set", set = true },
}

local SIZES = { uint8 = 1, uint16 = 2, uint32 = 4, uint64 = 8, ipv4 = 4, float = 4, flag = 4 }
local MAX_WAVELENGTHS = 1024

local proto = Proto("gmpls_emu", "gmpls-emu")
proto.prefs.first = Pref.string("Wavelength 0 (THz)", "193.1", "`channels.first` of the lab")
proto.prefs.spacing = Pref.string("Channel spacing (GHz)", "50", "`channels.spacing` of the lab")
local wavelengths = ProtoField.string("gmpls_emu.wavelengths", "Wavelengths")
local registered = { wavelengths }
local bad_length = ProtoExpert.new("gmpls_emu.bad_length", "The length does not fit the fields",
    expert.group.PROTOCOL, expert.severity.WARN)

local function register(field)
    registered[#registered + 1] = field
    return field
end

for _, object in pairs(PRIVATE) do
    object.field = register(ProtoField.none("gmpls_emu." .. object.name, object.title))
    for _, spec in ipairs(object) do
        local filter = "gmpls_emu." .. object.name .. "." .. spec[1]
        if spec[3] == "flag" then
            spec.field = register(ProtoField.bool(filter, spec[2], 32, nil, 1))
        else
            spec.field = register(ProtoField[spec[3]](filter, spec[2]))
        end
    end
end
for _, object in pairs(LABELS) do
    object.field = register(ProtoField.uint16("gmpls_emu." .. object.name, object.title))
end
proto.fields = registered
proto.experts = { bad_length }

local rsvp = Field.new("rsvp")

local function objects_of(message)
    local found, start = {}, 8
    while start + 4 <= message:len() do
        local length = message:range(start, 2):uint()
        if length < 4 or start + length > message:len() then break end
        local code = message:range(start + 2, 1):uint() .. "/" .. message:range(start + 3, 1):uint()
        found[#found + 1] = { code = code, bytes = message:range(start, length) }
        start = start + length
    end
    return found
end

-- By a DWDM label's first seven bits, its spacing in GHz (RFC 6205 3.2).
local SPACINGS = { [0x11] = 100, [0x12] = 50, [0x13] = 25, [0x14] = 12.5 }

-- The frequency of wavelength 0 and the spacing, in GHz.
local function channels()
    local first, spacing = tonumber(proto.prefs.first) or 193.1, tonumber(proto.prefs.spacing) or 0
    return math.floor(first * 2000 + 0.5) / 2, spacing > 0 and spacing or 50
end

-- How many channels a DWDM label lies above wavelength 0, or nil. It may lie between two.
local function position(bytes, start)
    local step = start + 4 <= bytes:len() and SPACINGS[bytes:range(start, 1):bitfield(0, 7)]
    if step then
        local first, spacing = channels()
        return (193100 + bytes:range(start + 2, 2):int() * step - first) / spacing
    end
end

-- The wavelength that a label names, or nil.
local function channel(bytes, start)
    local n = position(bytes, start)
    if n and n % 1 == 0 and n >= 0 and n < MAX_WAVELENGTHS then return math.floor(n) end
end

-- The wavelengths that all the objects with this code allow, lowest first (RFC 3473 2.6.1).
local function allowed(objects, code)
    local included, excluded = nil, {}
    for _, object in ipairs(objects) do
        local bytes = object.bytes
        if object.code == code and bytes:len() >= 8 then
            local action = bytes:range(4, 1):uint()
            if action % 2 == 0 then included = included or {} end
            local marks = action % 2 == 0 and included or excluded
            if action >= 2 then
                local first = math.max(math.ceil(position(bytes, 8) or 0), 0)
                local last = math.min(position(bytes, 12) or MAX_WAVELENGTHS, MAX_WAVELENGTHS)
                for n = first, math.floor(last) do marks[n] = true end
            else
                for start = 8, bytes:len() - 4, 4 do marks[channel(bytes, start) or -1] = true end
            end
        end
    end
    local list = {}
    for n = 0, MAX_WAVELENGTHS - 1 do
        if (not included or included[n]) and not excluded[n] then list[#list + 1] = n end
    end
    return list
end

local function as_ranges(list)
    local parts, first = {}, 1
    for index, n in ipairs(list) do
        if list[index + 1] ~= n + 1 then
            parts[#parts + 1] = index == first and tostring(n) or list[first] .. "-" .. n
            first = index + 1
        end
    end
    return #parts > 0 and table.concat(parts, " ") or "none"
end

local function frequency(n)
    local first, spacing = channels()
    return string.format(spacing < 50 and "%.4f THz" or "%.2f THz", (first + n * spacing) / 1000)
end

local function add_private(tree, entry, bytes, objects)
    local item, start = tree:add(entry.field, bytes), 8
    for _, spec in ipairs(entry) do
        local size = SIZES[spec[3]]
        local labels = spec.per_label and allowed(objects, "36/1") or {}
        local count = (spec.repeats or spec.per_label) and (bytes:len() - start) / size or 1
        for index = 1, count do
            if start + size > bytes:len() then return item:add_proto_expert_info(bad_length) end
            local field, n = item:add(spec.field, bytes:range(start, size)), labels[index]
            if n then field:append_text(" for wavelength " .. n .. " (" .. frequency(n) .. ")") end
            start = start + size
        end
    end
    if bytes:len() - start >= 4 then item:add_proto_expert_info(bad_length) end
end

local function add_labels(tree, entry, bytes, list)
    local item = tree:add(wavelengths, bytes, as_ranges(list))
    item:set_text(entry.title .. ": " .. as_ranges(list))
    for _, n in ipairs(list) do
        item:add(entry.field, bytes, n):set_text("Wavelength " .. n .. " (" .. frequency(n) .. ")")
    end
end

local function dissect(message, tree)
    local objects, shown, root = objects_of(message), {}, nil
    local function subtree()
        root = root or tree:add(proto, message)
        return root
    end
    for _, object in ipairs(objects) do
        local code, bytes = object.code, object.bytes
        local private, label = PRIVATE[code], LABELS[code]
        if private and bytes:len() >= 8 and bytes:range(4, 4):uint() == ENTERPRISE then
            add_private(subtree(), private, bytes, objects)
        elseif label and label.set then
            if not shown[code] then add_labels(subtree(), label, bytes, allowed(objects, code)) end
            shown[code] = true
        elseif label and channel(bytes, 4) then
            add_labels(subtree(), label, bytes, { channel(bytes, 4) })
        end
    end
end

function proto.dissector(_, _, tree)
    for _, found in ipairs({ rsvp() }) do
        local message = found.range
        -- The messages inside a Bundle (type 12) come up on their own.
        if message and message:len() >= 8 and message:range(1, 1):uint() ~= 12 then
            dissect(message, tree)
        end
    end
end

register_postdissector(proto)
