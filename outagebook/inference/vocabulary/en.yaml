# English. A file like this one may have any of these keys. Words match whole, in any case and
# with or without accents; `*` stands for any letters.

# In headers
start: >
  start*, *start, strt, beg, began, begin*, begun, onset, off, out, from, since, trip*, occur*,
  failed, lost, interrupted, de energi*, deenergi*, opened, open, down, cut
end: >
  end, ends, ended, ending, enddate*, endtime*, enddt, *endtime, restor*, rest, rstr, resto, finish*, on,
  in, to, until, till, stop*, back, return*, clear*, resolved, resolution, closed, close,
  complet*, re energi*, reenergi*, energi*, repaired, fixed, up, recover*
estimated: >
  est, estim*, etr, ert, etor, eta, etrs, expect*, project*, predict*, forecast*, anticipat*,
  target*, propos*, tentative, requested, due
actual: actual*, act, real
recorded: >
  updat*, upd, modif*, snapshot*, scrape*, retriev*, extract*, export*, generated, loaded, publish*,
  as of, asof, last, seen, polled, fetch*, run, amend*, edited, approv*, submit*, notif*, crew,
  dispatch*, arriv*, assigned, observed, ack*, respon*, site, travel*
reported: creat*, report*, logged, timestamp, call*, received, entered, raised
commissioning: commission*, install*, built, in service, retire*, decommission*, manufactur*
moment: timestamp, date*, *date, time*, *time, day, dt, dttm, dtm, ts, when
duration: duration*, *duration, dur, downtime, elapsed, length, lasted, ttr, time off, time out
seconds: s, sec, secs, second*
minutes: min, mins, minute*
hours: h, hr, hrs, hour*
days: days
id: id, mrid, no, nr, nbr, num, number, ref, reference, key, code, identifier, uuid, guid
outage: >
  outage*, event*, evt, incident*, inc, interruption*, fault*, ticket*, job, order, case, trouble,
  request, record, power cut, powercut, disturbance, out
version: version, ver, revision, rev, revisionnumber, amendment
errand: work, order, job, crew, ticket, callback, repair*, follow*, report, action
supply: supply, power, service, restor*, energi*, customers
line: line, lines, circuit*, ckt
storm: storm*, weather, hurricane, major, batch, report, file, snapshot
asset: >
  asset*, line, linename, circuit*, ckt, feeder*, fdr, unit, unitname, generator, transformer, xfmr,
  element, component, equipment, equipmentid, equip, device, facility, duid, resource, branch
station: station*, substation*, stn, sub, plant, site name, powerplant
cause: cause*, *cause, reason*, *reason
kind: type, *type, kind, category, cat, class*, nature, mode
status: status, *status*, state, stage, approval
customers: customer*, cust, custs, consumer*, premises, properties, meters, accounts, ci, icps
not_affected: >
  total, served, serviced, tracked, base, percent*, pct, cmi, cml, critical, priority,
  calls, sales, price, res, com, ind, name, type, id
how_many: number of, no of, num, count, total, frequency
voltage: voltage*, kv, volt*
region: region*, district*, county, zone, division, province, municipality, borough, territory, area
filler: other, of, the, a, and, is, by, for, name, nm, desc, description, work, works, outage, flag, ind

# In cells
planned: >
  planned, preplanned, pre planned, scheduled, prearranged, pre arranged, programmed, planed, plnnd, plnd
unplanned: >
  unplanned, unscheduled, forced, emergency, automatic, auto, unexpected, fault, unforeseen,
  breakdown, urgent
negation: not, non, un, no
maintenance: >
  maintenance, maint, preventive, preventative, routine, annual, overhaul, inspection, upgrade*,
  construction, refuel*, plan, project work, replacement of, tree trimming, reserve shut*, standby
mishap: >
  error*, lapse*, fail*, fault*, defect*, damage*, mistake*, overrun*, overdue, missed, lack, poor, accident*, contact, dig*
planned_code: p, po, mo, pe, me, pl, sched, pln
unplanned_code: u, f, fo, e, np, up, sf, unpl
cancelled: >
  cancel*, rejected, withdrawn, wdrawn, denied, declined, voided, deleted, duplicate*, not approved,
  no outage, not an outage, false alarm, revoked, superseded, test record, entered in error
pending: >
  pending approval, awaiting approval, submitted, proposed, draft, requested, void
put_off: postponed, deferred, resubmit*, rescheduled
restored: restored, restoration, restore, energi*, re energi*, closed, close, on, in, back, end
"yes": yes, y, true, t, x, 1
"no": no, n, false, f, 0
