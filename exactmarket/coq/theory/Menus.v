(** An agent's allowed bundles and their duals, as conditions. They mirror Limits.v and
    Optimality.v, with expressions in the place of real numbers. *)
From ExactMarket Require Export Optimality Stated Formulas.
Local Open Scope condition_scope.

(** * Limits, indexed both ways so that sums skip what a limit does not list *)

(** [f], with its first [n] values computed once. *)
Definition remember {A} (n : nat) (f : nat -> A) : nat -> A :=
  let table := map f (seq 0 n) in
  fun k => match nth_error table k with Some a => a | None => f k end.

Record family := {
  size : nat;
  member : nat -> stated_limit;
  items_listed : nat -> list nat;
  limits_listing : nat -> list nat
}.

Definition family_of (m : nat) (stated : list stated_limit) : family :=
  let n := List.length stated in
  let listed k := among (limit_items (limit_at stated k)) in
  {| size := n;
     member := limit_at stated;
     items_listed := remember n (fun k => filter (listed k) (seq 0 m));
     limits_listing := remember m (fun j => filter (fun k => listed k j) (seq 0 n)) |}.

Definition applies (l : stated_limit) (i : nat) :=
  match limit_agents l with Everyone => true | Only some => among some i end.

Definition total_over (indices : list nat) (f : nat -> expr) :=
  fold_right (fun k => expr_add (f k)) Zero indices.

Definition units_in (F : family) k (x : nat -> expr) := total_over (items_listed F k) x.

Definition surcharge_in (F : family) i (price : nat -> expr) j :=
  total_over (limits_listing F j) (fun k => if applies (member F k) i then price k else Zero).

Definition bounded (l : stated_limit) amount :=
  match limit_minimum l with Some q => at_most (rational q) amount | None => Always end &
  match limit_maximum l with Some q => at_most amount (rational q) | None => Always end.

Definition priced (l : stated_limit) amount price :=
  let reached bound := match bound with Some q => equal amount (rational q) | None => Never end in
  Either (at_most price Zero) (reached (limit_maximum l)) &
  Either (Nonnegative price) (reached (limit_minimum l)).

Definition scalar m (c x : nat -> expr) := total m (fun j => expr_mul (c j) (x j)).
Definition row_of (entries : list Q) j := rational (at_index entries j).

(** * One agent's bundles *)

Record menu := {
  whose : nat;
  width : nat;  (* the number of items *)
  wanted : Q;
  usable : nat -> bool;
  capped : nat -> bool;
  own_family : family;
  shared_family : family
}.

(** The menus of all agents, which share the families. *)
Definition menus (U : stated_limits) (m : nat) (has_seats : nat -> bool) (demands : nat -> Q) :=
  let Own := family_of m (each_alone U) in
  let Shared := family_of m (all_together U) in
  fun i =>
    let her_bars := nth i (bars U) [] in
    {| whose := i; width := m; wanted := demands i;
       usable j := if has_seats j then negb (among her_bars j) else false;
       capped j := match repetition U with AnyAmount => false | OnceExcept some =>
         negb (among some j) end;
       own_family := Own; shared_family := Shared |}.

(** The numbers of [Optimality.dual_proves_on_offer]. *)
Record dual_numbers := Dual { force : expr; level : expr; multiplier : nat -> expr }.

Section Menu.
  Variable H : menu.
  Let Own := own_family H.

  Definition each_own_limit (c : nat -> condition) :=
    Every (size Own) (fun k => provided (applies (member Own k) (whose H)) (c k)).

  Definition is_allowed (x : nat -> expr) :=
    Rule "share" (Every (width H) (fun j =>
      if usable H j then Nonnegative (x j) & provided (capped H j) (at_most (x j) (Int 1))
      else Vanishes (x j))) &
    Rule "demand" (equal (total (width H) x) (rational (wanted H))) &
    Rule "own limit" (each_own_limit (fun k => bounded (member Own k) (units_in Own k x))).

  Definition pays (p q : nat -> expr) j :=
    expr_add (p j) (surcharge_in (shared_family H) (whose H) q j).

  Definition reduced_by (d : dual_numbers) (c : nat -> expr) j :=
    Sub (expr_add (c j) (surcharge_in Own (whose H) (multiplier d) j)) (level d).

  Definition is_settled j held reduced :=
    Either (Vanishes held & Nonnegative reduced)
   (Either (Vanishes reduced)
           (if capped H j then equal held (Int 1) & at_most reduced Zero else Never)).

  Definition is_dual (name : string) (c x : nat -> expr) (d : dual_numbers) :=
    Rule name (Every (width H) (fun j =>
      provided (usable H j) (is_settled j (x j) (reduced_by d c j)))) &
    Rule (name ++ " multiplier") (each_own_limit (fun k =>
      priced (member Own k) (units_in Own k x) (multiplier d k))).

  Definition with_force (forcing : nat -> expr) (d : dual_numbers) (c : nat -> expr) j :=
    expr_add (c j) (expr_mul (force d) (forcing j)).

  Definition is_offer_dual forcing name c x d := is_dual name (with_force forcing d c) x d.
End Menu.

(** * What they mean *)

Lemma remember_agrees {A} n (f : nat -> A) k : remember n f k = f k.
Proof.
  unfold remember. change (f k) with (f (0 + k)%nat). generalize O. revert k.
  induction n as [|n IH]; intros [|k] first; simpl; auto.
  rewrite Nat.add_succ_r. apply (IH k (S first)).
Qed.

Section Point.
  Variable point : N -> R.
  Notation "⟦ e ⟧" := (eval point e).
  Notation holds := (holds point).
  Definition vector (x : nat -> expr) k := ⟦ x k ⟧.

  Lemma eval_total_over test n f :
    ⟦ total_over (filter test (seq 0 n)) f ⟧ = sum n (fun k => when (test k) ⟦ f k ⟧).
  Proof.
    assert (Split : forall a b, ⟦ total_over (a ++ b) f ⟧
      = ⟦ total_over a f ⟧ + ⟦ total_over b f ⟧).
    { intros a b. induction a as [|k a IH]; simpl; [|rewrite !eval_add, IH]; ring. }
    induction n as [|n IH]; [reflexivity|]. rewrite seq_S, filter_app, Split, IH. simpl.
    destruct (test n); simpl; rewrite ?eval_add; simpl; ring.
  Qed.

  Lemma eval_units M stated k x :
    ⟦ units_in (family_of (items M) stated) k x ⟧
      = units M (limit_of (limit_at stated k)) (vector x).
  Proof. unfold units_in. simpl. now rewrite remember_agrees, eval_total_over. Qed.

  Lemma eval_surcharge m stated i q j :
    ⟦ surcharge_in (family_of m stated) i q j ⟧
    = surcharge i (List.length stated) (fun k => limit_of (limit_at stated k)) (vector q) j.
  Proof.
    unfold surcharge_in. simpl. rewrite remember_agrees, eval_total_over. apply sum_eq. intros k _.
    change (binds _ i) with (applies (limit_at stated k) i). now destruct (applies _ i).
  Qed.

  Lemma eval_scalar m c x c' :
    (forall j, ⟦ c j ⟧ = c' j) -> ⟦ scalar m c x ⟧ = dot m c' (vector x).
  Proof.
    intros Same. unfold scalar. rewrite eval_total. apply sum_eq. intros.
    now rewrite eval_mul, Same.
  Qed.

  Lemma bounded_iff l amount : holds (bounded l amount) <-> within (limit_of l) ⟦ amount ⟧.
  Proof.
    unfold bounded, within. simpl. apply Morphisms_Prop.and_iff_morphism;
      [destruct (limit_minimum l)|destruct (limit_maximum l)]; simpl; rewrite ?eval_rational;
      try easy; (split; [intros ? ? [= <-]|intros Bound; specialize (Bound _ eq_refl)]; lra).
  Qed.

  Lemma priced_iff l amount q :
    holds (priced l amount q) <-> justified (limit_of l) ⟦ amount ⟧ ⟦ q ⟧.
  Proof.
    unfold priced, justified. simpl. apply Morphisms_Prop.and_iff_morphism.
    1: destruct (limit_maximum l), (Rlt_dec 0 ⟦ q ⟧) as [Sign|].
    5: destruct (limit_minimum l), (Rlt_dec ⟦ q ⟧ 0) as [Sign|].
    all: simpl; rewrite ?eval_rational; split; intros Known; try lra;
      try (intros; first [f_equal; lra|exfalso; lra]); specialize (Known Sign); inversion Known;
        lra.
  Qed.

  Variables (M : market) (U : stated_limits) (has_seats : nat -> bool) (demands : nat -> Q) (i :
    nat).
  Hypothesis Seats : forall j, item M j -> has_seats j = true <-> available M j.
  Hypothesis Demand : demand M i = Q2R (demands i).
  Let L := limits_of U.
  Let H := menus U (items M) has_seats demands i.

  Lemma eval_pays p q P j :
    ⟦ p j ⟧ = of_item P j -> (forall k, ⟦ q k ⟧ = of_limit P k) -> ⟦ pays H p q j ⟧ = paid L P i j.
  Proof.
    intros Item Limit. unfold pays. cbn [H menus shared_family whose].
    rewrite eval_add, eval_surcharge, Item. apply Rplus_eq_compat_l, sum_eq. intros.
    unfold vector. now rewrite Limit.
  Qed.

  Lemma eval_reduced d c c' j :
    ⟦ c j ⟧ = c' j -> ⟦ reduced_by H d c j ⟧ = reduced L i c' ⟦ level d ⟧ (vector (multiplier d)) j.
  Proof.
    intros Same. cbn [reduced_by eval H menus own_family whose].
    now rewrite eval_add, eval_surcharge, Same.
  Qed.

  Lemma usable_iff j : item M j -> usable H j = true <-> available M j /\ barred L i j = false.
  Proof. intros Hj. rewrite <- (Seats j Hj), <- negb_true_iff. apply andb_true_iff. Qed.

  Lemma each_own_iff c :
    holds (each_own_limit H c) <->
    forall k, (k < own_limits L)%nat -> binds (own L k) i = true -> holds (c k).
  Proof.
    split; intros Each k Hk; specialize (Each k Hk); cbv beta in *;
      change (applies _ _) with (binds (own L k) i) in *; destruct (binds _ i); easy || auto.
  Qed.

  Lemma allowed_iff x : holds (is_allowed H x) <-> allowed M L i (vector x).
  Proof.
    unfold is_allowed. cbn [Formulas.holds equal eval].
    rewrite each_own_iff, eval_total, eval_rational. cbn [H menus wanted width own_family].
    setoid_rewrite bounded_iff. setoid_rewrite eval_units. rewrite <- Demand. fold (vector x).
    pose (share j := holds (if usable H j
      then Nonnegative (x j) & provided (capped H j) (at_most (x j) (Int 1)) else Vanishes (x j))).
    assert (Share : forall j, item M j -> share j <->
      0 <= vector x j /\ (once L j = true -> vector x j <= 1) /\
      (vector x j <> 0 -> available M j /\ barred L i j = false)).
    { intros j Hj. rewrite <- (usable_iff j Hj). unfold share, vector.
      change (once L j) with (capped H j).
      destruct (usable H j), (capped H j), (Req_dec ⟦ x j ⟧ 0); simpl; rewrite ?real_1;
        intuition (discriminate || lra). }
    split.
    - intros (Shares & Units & Limits).
      pose proof (fun j Hj => proj1 (Share j Hj) (Shares j Hj)) as Each.
      split; [split|..]; try exact Limits; try lra; intros j Hj; try now apply Each.
      destruct (Req_dec (vector x j) 0) as [|Held]; auto.
      destruct (Each j Hj) as (_ & _ & [_ ->]); easy.
    - intros Allowed. split;
        [|split; [rewrite (bundle_units M i (vector x))|]; apply Allowed || lra].
      intros j Hj. apply (Share j Hj).
      split; [|split]; eauto using held_is_usable; now apply Allowed.
  Qed.

  Lemma dual_sound name c c' x d :
    (forall j, ⟦ c j ⟧ = c' j) -> holds (is_dual H name c x d) ->
    dual M L i c' (vector x) ⟦ level d ⟧ (vector (multiplier d)).
  Proof.
    intros Same [Items Limits]. split.
    - intros j Hj Available Unbarred. specialize (Items j Hj). cbv beta in Items.
      rewrite (proj2 (usable_iff j Hj)) in Items by auto. revert Items.
      rewrite <- (eval_reduced d c) by auto. generalize (reduced_by H d c j). intros e.
      unfold settled, is_settled, vector. change (once L j) with (capped H j).
      destruct (capped H j); simpl; rewrite ?real_1; intuition lra.
    - intros k Hk Binds. cbn [L limits_of own]. rewrite <- eval_units. apply priced_iff.
      exact (proj1 (each_own_iff _) Limits k Hk Binds).
  Qed.

  Variables (Y : pricing) (forcing : nat -> expr).
  Hypothesis Forcing : forall j, ⟦ forcing j ⟧ = paid L Y i j.

  Lemma offer_sound name x d :
    holds (is_allowed H x) -> holds (is_dual H name forcing x d) -> on_offer M L Y i (vector x).
  Proof.
    intros Allowed%allowed_iff Dual%(dual_sound _ _ _ _ _ Forcing).
    now apply (dual_proves _ _ _ _ _ _ _ Allowed Dual).
  Qed.

  Lemma offer_dual_sound name c c' x d :
    (forall j, ⟦ c j ⟧ = c' j) -> on_offer M L Y i (vector x) ->
    holds (is_offer_dual H forcing name c x d) -> least_costly M (on_offer M L Y i) c' (vector x).
  Proof.
    intros Same Offered Dual. eapply (dual_proves_on_offer _ _ _ _ _ _ ⟦ force d ⟧); auto.
    revert Dual. apply dual_sound. intros j. unfold with_force.
    now rewrite eval_add, eval_mul, Forcing, Same.
  Qed.
End Point.

(** * A plain market is one with no limits and no forcing *)

Lemma plain_cost M P i y : cost M (paid (limits_of no_limits) P i) y = cost M (of_item P) y.
Proof. apply sum_eq. intros. unfold paid. simpl. ring. Qed.

Lemma plain_on_offer M i y :
  bundle M i y -> on_offer M (limits_of no_limits) (pricing_of [] []) i y.
Proof.
  intros Hy. split; [split; auto; simpl; try easy; now destruct i|].
  intros z _. rewrite !plain_cost. apply sum_le. intros [|j] _; simpl; unfold Q2R; simpl; lra.
Qed.

Definition has_seats (T : stated_market) j := (0 <? Qnum (item_capacity (item_in 0%Q T j)))%Z.

Lemma has_seats_iff T j :
  item (market_of T) j -> has_seats T j = true <-> available (market_of T) j.
Proof.
  intros _. unfold has_seats, available. simpl. destruct (item_capacity _) as [a b]. unfold Q2R.
  simpl.
  assert (0 < / IZR (Z.pos b)) by now apply Rinv_0_lt_compat, IZR_lt.
  rewrite Z.ltb_lt. split; [intros ?%IZR_lt|intros; apply lt_IZR]; nra.
Qed.

Lemma counts_positive {number} (zero : number) real T : well_formed (market_in zero real T).
Proof.
  intros i _. unfold count, market_in, Q2R. simpl. rewrite Rinv_1, Rmult_1_r. now apply IZR_lt.
Qed.
