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
    "vessel id": "id vessel, rig id, id navio, id embarcação, id sonda, código embarcação",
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

SHEETS = {
    "vessels": "vessel, fleet, ships, boats, PLSVs, rigs, drillships, navios, embarcações, barcos, "
               "frota, sondas",
    "wells": "well, poços",
    "activities": "activity, tasks, jobs, work, atividades, actividades, tarefas, operações",
    "schedule": "voyages, trips, cronograma, programação, viagens, agenda",
    "outages": "downtime, paradas, indisponibilidades",
    "rules": "settings, parameters, regras, parâmetros, configurações",
    "travel": "travel times, deslocamentos, navegação",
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

EVENTS = {
    "activity.delayed": "delayed, delay, atraso, atividade atrasada",
    "activity.finished": "finished, conclusão, concluída, atividade concluída",
    "voyage.started": "started, iniciada, viagem iniciada",
    "activity.added": "added, new activity, nova atividade",
    "activity.cancelled": "cancelled, canceled, cancelamento, cancelada, atividade cancelada",
    "activity.pinned": "pinned, pin, fixar, fixada",
    "activity.unpinned": "unpinned, unpin, desafixar, desafixada",
    "release.shifted": "release, liberação, nova liberação",
    "due.changed": "due, prazo, novo prazo",
    "vessel.down": "down, breakdown, outage, quebra, parada, indisponibilidade",
    "vessel.restored": "restored, back, retorno",
    "vessel.contracted": "contracted, contract, contrato, contratação",
    "replan.requested": "replan, replanejar, replanejamento",
}

MONTHS = {
    "1": "january, jan, janeiro", "2": "february, feb, fevereiro, fev", "3": "march, mar, março",
    "4": "april, apr, abril, abr", "5": "may, maio, mai", "6": "june, jun, junho",
    "7": "july, jul, julho", "8": "august, aug, agosto, ago",
    "9": "september, sep, sept, setembro, set", "10": "october, oct, outubro, out",
    "11": "november, nov, novembro", "12": "december, dec, dezembro, dez",
}
# fmt: on
