"""Our words, and how planners spell them in English and Portuguese.

Letter case, accents, spacing, "de", "of", "date" and units in brackets make no difference.
"""

# fmt: off
# The header words that several columns share. Any other has its synonyms in its column's row.
HEADERS = {
    "id": "code, código, identificador, identifier, tag",
    "name": "nome",
    "activity id": "id activity, atividade id, id atividade, código atividade, task id, job id",
    "activity": "atividade, actividade, task, tarefa, job, operation, operação, serviço",
    "vessel id": "id vessel, id navio, id embarcação, código embarcação",
    "rig id": "id rig, id sonda, código sonda",
    "vessel": "ship, boat, PLSV, vessel name, navio, embarcação, barco, nome embarcação",
    "rig": "drillship, rig name, sonda, navio-sonda, nome sonda",
    "well id": "id well, poço id, id poço, código poço",
    "well": "well name, poço, nome poço",
    "family": "owner, contractor, família, armador, empresa, contratada",
    "type": "tipo",
    "activity type": "task type, tipo atividade, tipo operação",
    "days": "duration, dias, duração",
    "start": "begin, planned start, voyage start, início, começo, início previsto, início viagem",
    "end": "finish, planned end, stated end, voyage end, fim, término, fim previsto, fim viagem",
    "from": "de, desde, a partir de",
    "until": "to, até",
    "event": "event type, evento, tipo evento",
    # The headers of the Rules sheet
    "setting": "rule, parameter, key, regra, parâmetro, chave",
    "value": "valor",
}

# What regulators and other tools write for a column of ours, the likeliest first. These are tried
# only if a sheet lacks that column.
GUESSES = {
    "rig": "drilling facility, drilling unit, drilling rig, rig unit, MODU, nom sonda, sig sonda, "
           "rig no, rig number, rig code, "
           "unidade perfuração, resource names, resource name, resources, resource, "
           "nomes dos recursos, recursos, primary resource, resource IDs",
    "name": "wellbore name, wellbore, task name, activity name, nome tarefa, nome atividade, "
            "task description, activity description",
    "start": "scheduled start, early start, spud, entry, rig on, início perfuração, actual start, "
             "início real",
    "end": "scheduled finish, planned finish, early finish, rig release, rig released, rig off, "
           "completion, completed, conclusão, término perfuração",
    "days": "original duration, planned duration, duração original, work days, working days, "
            "calendar days, dias úteis, dias corridos, no days, number days",
    "after": "predecessor details",
    "finished on": "actual finish",
}
# Headers that are no column of ours, but tell how to read the rows. Their cells stay labels.
HINTS = {
    "outline level": "nível da estrutura de tópicos",
    "outline number": "WBS, EDT, número da estrutura de tópicos",
    "active": "ativo, ativa",
    "name": "nome, task name, activity name, nome tarefa, nome atividade",
    "phase": "fase, etapa, stage",
    "actual start": "início real",
    "days": GUESSES["days"],
}
# Headers that mean something only in a table of past work. Each is known before the work begins,
# or says how long it took: a purpose as it turned out would flatter the forecasts.
PAST_WORK = {
    "actual days": "actual duration, real days, real duration, days taken, actual, dias reais, "
                   "duração real, dias realizados, realizado",
    "planned days": "planned duration, original duration, estimated days, estimated duration, "
                    "AFE days, budget days, planned, estimate, dias previstos, duração prevista, "
                    "dias planejados, previsto",
    "actual start": "início real",
    "type": "purpose planned, planned purpose, work type, type of work, phase, fase, etapa",
    "area": "main area, region, basin, bacia, região",
}

SHEETS = {
    "vessels": "vessel, fleet, ships, boats, PLSVs, rigs, drillships, navios, embarcações, barcos, "
               "frota, sondas",
    "wells": "well, poços",
    "activities": "activity, tasks, jobs, work, atividades, actividades, tarefas, operações, "
                  "task, task table, task table1",
    "schedule": "voyages, trips, cronograma, programação, viagens, agenda",
    "outages": "downtime, paradas, indisponibilidades",
    "rules": "settings, parameters, regras, parâmetros, configurações",
    "travel": "travel times, deslocamentos, navegação",
    "duration ranges": "faixas de duração",
    "relationships": "taskpred, relacionamentos",
    "baseline": "linha de base",
    "events": "eventos",
    "views": "gantt, changes, read me",  # which an export adds for people
}

ACTIVITY_TYPES = {
    "line": "lines, flowline, linha, linhas",
    "manifold": "manifolds",
    "maintenance": "manutenção, docagem",
    "drilling": "perfuração",
    "completion": "completação",
    "workover": "",
}
WELL_TYPES = {
    "producer": "production, produtor, produção",
    "injector": "injection, injetor, injeção",
}
KINDS = {"voyages": "voyage, viagens", "campaign": "campanha"}
FLAGS = {"yes": "y, true, x, 1, sim, s, verdadeiro", "no": "n, false, 0, não, falso"}

LINK_TYPES = {
    "FS": "finish to start, PR_FS, TI", "SS": "start to start, PR_SS, II",
    "FF": "finish to finish, PR_FF, TT", "SF": "start to finish, PR_SF, IT",
}

EVENTS = {
    "activity.delayed": "delayed, delay, atraso, atividade atrasada",
    "activity.finished": "finished, conclusão, concluída, atividade concluída",
    "voyage.started": "started, iniciada, viagem iniciada",
    "activity.added": "added, new activity, nova atividade",
    "activity.cancelled": "cancelled, canceled, cancelamento, cancelada, atividade cancelada",
    "activity.progressed": "progressed, progress, progresso, andamento",
    "activity.reopened": "reopened, reopen, reaberta, reabertura",
    "activity.assigned": "assigned, assign, atribuída, atribuição",
    "event.retracted": "retracted, retract, undo, desfazer, anulação",
    "activity.pinned": "pinned, pin, fixar, fixada",
    "activity.unpinned": "unpinned, unpin, desafixar, desafixada",
    "release.shifted": "release, liberação, nova liberação",
    "due.changed": "due, prazo, novo prazo",
    "vessel.down": "down, breakdown, outage, quebra, parada, indisponibilidade",
    "vessel.restored": "restored, back, retorno",
    "vessel.contracted": "contracted, contract, contrato, contratação",
    "replan.requested": "replan, replanejar, replanejamento",
}

WEEKDAYS = {
    "0": "monday, mon, segunda-feira, segunda, seg",
    "1": "tuesday, tue, tues, terça-feira, terça, ter",
    "2": "wednesday, wed, quarta-feira, quarta, qua",
    "3": "thursday, thu, thur, thurs, quinta-feira, quinta, qui",
    "4": "friday, fri, sexta-feira, sexta, sex",
    "5": "saturday, sat, sábado, sáb",
    "6": "sunday, sun, domingo, dom",
}
MONTHS = {
    "1": "january, jan, janeiro", "2": "february, feb, fevereiro, fev", "3": "march, mar, março",
    "4": "april, apr, abril, abr", "5": "may, maio, mai", "6": "june, jun, junho",
    "7": "july, jul, julho", "8": "august, aug, agosto, ago",
    "9": "september, sep, sept, setembro, set", "10": "october, oct, outubro, out",
    "11": "november, nov, novembro", "12": "december, dec, dezembro, dez",
}
# fmt: on
